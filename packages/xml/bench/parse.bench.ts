// Both parsers resolve namespaces, track positions, and report every element, attribute and text.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { compare, corpusPath, inProcess } from '@x/bench';
import { parseXml } from '@x/xml';
import { SaxesParser } from 'saxes';

function ours(input: string | Uint8Array): number {
  let sum = 0;
  parseXml(input, {
    startElement({ localName, namespace, attributes }) {
      sum += localName.length + namespace.length;
      for (const { value } of attributes) sum += value.length;
    },
    endElement: () => sum++,
    text: (text) => (sum += text.length),
  });
  return sum;
}

const decoder = new TextDecoder('utf-8', { fatal: true });

function saxes(input: string | Uint8Array): number {
  let sum = 0;
  let depth = 0;
  const parser = new SaxesParser({ xmlns: true });
  parser.on('attribute', ({ name, prefix, value }) => {
    if (name !== 'xmlns' && prefix !== 'xmlns') sum += value.length;
  });
  parser.on('opentag', ({ local, uri }) => {
    depth++;
    sum += local.length + uri.length;
  });
  parser.on('closetag', () => {
    depth--;
    sum++;
  });
  parser.on('text', (text) => (sum += depth > 0 ? text.length : 0));
  parser.write(typeof input === 'string' ? input : decoder.decode(input)).close();
  return sum;
}

const paragraph = (i: number): string =>
  `<p id="p${i}">${'The quick brown fox jumps over the lazy dog, and the caller hangs up. '.repeat(4)}` +
  `Grüße, 日本語 &amp; <em>more</em> at ${i} &lt; ${i + 1}.</p>\n`;
const paragraphs = Array.from({ length: 1000 }, (_, i) => paragraph(i)).join('');

const documents: [string, Uint8Array][] = [
  ['TAP 3.11 in XER', readFileSync(corpusPath('tap3/tap-0311/TD61-v3.11.5-scenarios.xml'))],
  [
    'A schema: prefixes and attributes',
    readFileSync(
      corpusPath('exi/w3c/datatypes/rcs/xmlschema/NISTXMLSchemaDatatypes.testSet.patterns.xsd'),
    ),
  ],
  ['Prose, not all ASCII', Buffer.from(`<body xmlns="urn:prose">${paragraphs}</body>`)],
  [
    'A small message',
    Buffer.from(
      '<m:Request xmlns:m="urn:example:charging" id="7"><m:Header><m:Session>0A1B2C3D4E5F6071' +
        '</m:Session></m:Header><m:Body><m:Current unit="A">32</m:Current><m:Voltage unit="V">' +
        '400</m:Voltage><m:Ready>true</m:Ready></m:Body></m:Request>',
    ),
  ],
];

for (const [title, bytes] of documents) {
  for (const input of [bytes, decoder.decode(bytes)]) {
    assert.equal(ours(input), saxes(input));
    await compare({
      title: `${title}, ${bytes.length} bytes, from ${typeof input === 'string' ? 'a string' : 'bytes'}`,
      ours: inProcess('@x/xml', () => ours(input)),
      peers: [{ contender: inProcess('saxes', () => saxes(input)), target: 2 }],
      rounds: 12,
      seconds: 0.04,
    });
  }
}
