import { deflateRawSync } from 'node:zlib';
import { fromHex, toHex } from '@x/bitstream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createExi, readExiHeader, saveGrammars, type ExiOptions } from '../src/index.js';
import { outcome, randomDocument, withFlippedBit } from './documents.js';
import { order, randomSchema, schemaOf, XSI } from './schemas.js';

// Worked out from sections 5 to 8.
test.each<[string, ExiOptions, string]>([
  ['<a/>', {}, '80409840'],
  ['<a/>', { alignment: 'byte-aligned', includeCookie: true }, '244558498001026100'],
  ['<order><count>5</count></order>', { schema: order, strict: true }, '8020b0'],
])('%s, case %#', (xml, options, hex) => {
  expect(toHex(createExi(options).encodeXml(xml))).toBe(hex);
  expect(createExi(options).decodeXml(fromHex(`${hex}00`))).toBe(xml);
});

const modes: ExiOptions[] = [
  {},
  { strict: true },
  { alignment: 'byte-aligned', valuePartitionCapacity: 2, valueMaxLength: 4 },
  { alignment: 'pre-compression', blockSize: 3 },
  { compression: true, preserve: ['lexicalValues'] },
  { selfContained: ['e1', 'root'], preserve: { prefixes: true }, fragment: true },
];

test('a stream tells its options, and decodes the same however it is cut; damage is refused cleanly', () => {
  fc.assert(
    fc.property(fc.integer(), fc.constantFrom(...modes), fc.boolean(), (seed, mode, informed) => {
      const schema = randomSchema(seed);
      const xml = randomDocument(schema.model, 'root', seed);
      const grammars = informed ? JSON.parse(JSON.stringify(saveGrammars(schema))) : undefined;
      const bytes = createExi({ ...mode, grammars, includeOptions: true }).encodeXml(xml);
      const exi = createExi({ grammars });
      const decoded = exi.decodeXml(bytes);
      const sorted = (text: string) => text.split(/[ >]|\/>/).sort();
      expect(sorted(decoded)).toEqual(sorted(xml));
      let pieces = '';
      const decoder = exi.createXmlDecoder((text) => (pieces += text));
      for (let at = 0; at < bytes.length; at += 7) decoder.write(bytes.subarray(at, at + 7));
      decoder.end();
      expect(pieces).toBe(decoded);
      expect(outcome(() => exi.decodeXml(bytes.subarray(0, -1)))).toBe('refused: truncated');
      expect(outcome(() => exi.decodeXml(withFlippedBit(bytes, seed)))).toBeTypeOf('string');
    }),
    { seed: 2, numRuns: 150 },
  );
});

test('all that can be preserved is', () => {
  const xml =
    '<!DOCTYPE p:a [<!ENTITY e SYSTEM "e">]><?go now?><p:a xmlns:p="u" xmlns:q="u" q:b=" 1"><!--c-->&e;<q:c/></p:a>';
  const exi = createExi({ preserve: ['comments', 'pis', 'dtd', 'prefixes', 'lexicalValues'] });
  expect(exi.decodeXml(exi.encodeXml(xml))).toBe(xml);
  expect(() => createExi().encodeXml(xml)).toThrow(/the entity &e;/);
});

test.each([
  [
    '<order><count>300</count></order>',
    /\/order\/count: expected an integer from 0 to 255, found the text "300"/,
  ],
  ['<order><note/></order>', /expected AT\(id\) or SE\(count\), found the element note/],
  [
    `<order ${XSI} xsi:noNamespaceSchemaLocation="o.xsd"><count>1</count></order>`,
    /noNamespaceSchemaLocation/,
  ],
  ['<order>text<count>1</count></order>', /found the text "text"/],
])('%s is a deviation, which strict mode refuses', (xml, message) => {
  expect(() => createExi({ schema: order, strict: true }).encodeXml(xml)).toThrow(message);
  const exi = createExi({ schema: order });
  const heard: string[] = [];
  expect(
    exi.decodeXml(exi.encodeXml(xml, { onDeviation: (error) => heard.push(error.message) })),
  ).toBe(xml);
  expect(heard[0]).toMatch(message);
});

test('a fault has its bit, its path, what was expected and the likely cause', () => {
  const exi = createExi({ schema: order });
  const bytes = exi.encodeXml('<order><count>1</count><note>a long note</note></order>');
  expect(() => exi.decodeXml(bytes.subarray(0, 6))).toThrow(
    /^\/order\/note: expected a string, found the end of the stream .* at bit \d+/,
  );
  expect(() => createExi().decodeXml(bytes)).toThrow(/a schema, which is missing/);
  expect(() => exi.decodeXml(Uint8Array.of(...bytes, 1))).toThrow(/more bytes after the document/);
  expect(() => exi.decodeXml(new TextEncoder().encode('<a/>'))).toThrow(/as in XML text/);
  const { fields, error } = exi.trace(bytes.subarray(0, 6));
  expect(fields.map(({ name }) => name)).toEqual([
    'header',
    'SE(order)',
    'SE(count)',
    'CH',
    'EE',
    'SE(note)',
  ]);
  expect(fields[3]).toMatchObject({
    path: '/order/count',
    bitOffset: 11,
    bitLength: 9,
    value: '1',
  });
  expect(error?.code).toBe('truncated');
});

test('schemaId picks the schema', () => {
  const xml = '<order><count>1</count></order>';
  const bytes = createExi({ schema: order, schemaId: 'v2', includeOptions: true }).encodeXml(xml);
  expect(readExiHeader(bytes).options).toEqual({ schemaId: 'v2' });
  expect(
    createExi({ resolveSchema: (id) => (id === 'v2' ? order : undefined) }).decodeXml(bytes),
  ).toBe(xml);
  expect(() => createExi().decodeXml(bytes)).toThrow(/needs the schema "v2"/);
  expect(
    createExi({ schema: order }).decodeXml(
      createExi({ schemaId: null, includeOptions: true }).encodeXml(xml),
    ),
  ).toBe(xml);
  const typed = `<a ${XSI} xmlns:xs="http://www.w3.org/2001/XMLSchema" xsi:type="xs:int">+07</a>`;
  expect(
    createExi().decodeXml(createExi({ schemaId: '', includeOptions: true }).encodeXml(typed)),
  ).toContain('>7<');
});

test('a user-defined representation is used, and missed when absent', () => {
  const datatypeRepresentationMap = [
    { type: '{http://www.w3.org/2001/XMLSchema}int', representation: '{u}nibble' },
  ];
  const representations: ExiOptions['representations'] = {
    '{u}nibble': {
      write: (text, channel) => channel.writeBits(Number(text), 4),
      read: (channel) => `${channel.readBits(4)}`,
    },
  };
  const xml = '<order id="9"><count>1</count></order>';
  const bytes = createExi({
    schema: order,
    datatypeRepresentationMap,
    representations,
    includeOptions: true,
  }).encodeXml(xml);
  expect(createExi({ schema: order, representations }).decodeXml(bytes)).toBe(xml);
  expect(() => createExi({ schema: order }).decodeXml(bytes)).toThrow(
    /needs the datatype representation \{u\}nibble/,
  );
});

test('bombs meet limits', () => {
  const bomb = Uint8Array.of(0x80, ...deflateRawSync(new Uint8Array(1e6)));
  expect(() =>
    createExi({ compression: true, limits: { maxInflatedBytes: 1e5 } }).decodeXml(bomb),
  ).toThrow(/maxInflatedBytes/);
  const many = (item: (i: number) => string) =>
    createExi().encodeXml(`<a>${Array.from({ length: 200 }, (_, i) => item(i)).join('')}</a>`);
  const limited = createExi({ limits: { maxItems: 100, maxInflatedBytes: 1e5, maxDepth: 2 } });
  expect(() => limited.decodeXml(many((i) => `<b>${i}</b>`))).toThrow(/string table .* maxItems/);
  expect(() => limited.decodeXml(many((i) => `<b${i}/>`))).toThrow(/names .* maxItems/);
  expect(() => limited.decodeXml(many(() => `<b>${'x'.repeat(1000)}</b>`))).toThrow(
    /maxInflatedBytes/,
  );
  expect(() => limited.decodeXml(many(() => '<b><c/></b>'))).toThrow(/maxDepth/);
});

test('a large count costs nothing', () => {
  const schema = schemaOf(
    '<xs:element name="a"><xs:complexType><xs:sequence><xs:element name="b" type="xs:boolean" minOccurs="2" maxOccurs="100000000"/></xs:sequence></xs:complexType></xs:element>',
  );
  // 0 for a, the two values, 0 and a third value, 1 for EE.
  expect(
    toHex(createExi({ schema, strict: true }).encodeXml('<a><b>1</b><b>1</b><b>1</b></a>')),
  ).toBe('806c');
});

test('counts stay exact past the states that a type keeps', () => {
  const schema = schemaOf(
    '<xs:element name="a"><xs:complexType><xs:sequence><xs:element name="b" type="xs:boolean" maxOccurs="40000"/></xs:sequence></xs:complexType></xs:element>',
  );
  const exi = createExi({ schema, strict: true });
  const document = (count: number) => `<a>${'<b>true</b>'.repeat(count)}</a>`;
  expect(exi.decodeXml(exi.encodeXml(document(40000))) === document(40000)).toBe(true);
  expect(() => exi.encodeXml(document(40001))).toThrow(/expected EE, found the element b/);
});

test.each<[object, RegExp]>([
  [{ strict: true, preserve: ['comments'] }, /strict and preserving comments/],
  [{ compression: true, selfContained: true }, /selfContained and compression/],
  [{ blocksize: 3 }, /"blocksize" is no EXI option/],
  [{ blockSize: 0 }, /blockSize must be/],
  [{ grammars: { format: 'other' } }, /xwire-exi-grammars\/1/],
])('%o is refused', (options, message) => {
  expect(() => createExi(options)).toThrow(message);
});
