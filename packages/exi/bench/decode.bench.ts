// Decoding to events against parsing the same document. The XML is what the stream decodes to,
// so it has no indentation to skip, and both sides report the same names and values.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { compare, corpusPath, inProcess } from '@x/bench';
import { createExi, type Exi } from '@x/exi';
import { parseXml } from '@x/xml';
import { compileXsd } from '@x/xsd';

function decode(exi: Exi, stream: Uint8Array): number {
  let sum = 0;
  exi.decode(stream, {
    startElement: ({ localName, namespace }) => (sum += localName.length + namespace.length),
    attribute: (_, value) => (sum += value.length),
    characters: (text) => (sum += text.length),
    endElement: () => sum++,
  });
  return sum;
}

function parse(xml: Uint8Array): number {
  let sum = 0;
  parseXml(xml, {
    startElement({ localName, namespace, attributes }) {
      sum += localName.length + namespace.length;
      for (const { value } of attributes) sum += value.length;
    },
    text: (text) => (sum += text.length),
    endElement: () => sum++,
  });
  return sum;
}

const repeat = (count: number, item: (i: number) => string): string =>
  Array.from({ length: count }, (_, i) => item(i)).join('');

const orders = `<orders>${repeat(
  2000,
  (i) =>
    `<order id="${i}"><customer>Customer ${(i * 7919) % 1500}</customer><placed>2024-03-${10 + (i % 19)}</placed>` +
    `<quantity>${i % 97}</quantity><price>${(i * 31) % 1000}.${11 + (i % 9)}</price><paid>${String(i % 3 > 0)}</paid></order>`,
)}</orders>`;
const field = (name: string, type: string): string => `<element name="${name}" type="${type}"/>`;
const schema = compileXsd([
  {
    name: 'orders.xsd',
    text: `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="orders"><xs:complexType>
      <xs:sequence><xs:element name="order" maxOccurs="unbounded"><xs:complexType><xs:sequence xmlns="http://www.w3.org/2001/XMLSchema">
        ${field('customer', 'string')}${field('placed', 'date')}${field('quantity', 'int')}${field('price', 'decimal')}${field('paid', 'boolean')}
      </xs:sequence><xs:attribute name="id" type="xs:int"/></xs:complexType></xs:element></xs:sequence>
      </xs:complexType></xs:element></xs:schema>`,
  },
]);
const prose = repeat(
  1000,
  (i) =>
    `<p id="p${i}">${i}. ${'The quick brown fox jumps over the lazy dog, and the caller hangs up. '.repeat(4)}<em>Grüße, 日本語 ${i}</em></p>`,
);

const documents: [string, Exi, string | Uint8Array][] = [
  [
    'TAP 3.11 in XER',
    createExi(),
    readFileSync(corpusPath('tap3/tap-0311/TD61-v3.11.5-scenarios.xml')),
  ],
  [
    'A schema, mostly attributes',
    createExi(),
    readFileSync(
      corpusPath('exi/w3c/datatypes/rcs/xmlschema/NISTXMLSchemaDatatypes.testSet.patterns.xsd'),
    ),
  ],
  ['Orders, schema-less', createExi(), orders],
  ['Orders, with their schema', createExi({ schema }), orders],
  ['Prose that never repeats', createExi(), `<body>${prose}</body>`],
];

for (const [title, exi, source] of documents) {
  const stream = exi.encodeXml(source);
  const xml = Buffer.from(exi.decodeXml(stream));
  assert.equal(decode(exi, stream), parse(xml));
  await compare({
    title: `${title}: ${stream.length} bytes of EXI, ${xml.length} of XML`,
    ours: inProcess('@x/exi', () => decode(exi, stream)),
    peers: [{ contender: inProcess('@x/xml', () => parse(xml)), target: 2 }],
    rounds: 150,
    seconds: 0.002,
  });
}
