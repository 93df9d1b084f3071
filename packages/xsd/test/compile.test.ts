import { expect, test } from 'vitest';
import { compileXsd, type ComplexType } from '../src/index.js';
import { compile, diagnosticsOf, element, restricted, root, xsd } from './schemas.js';

const sequence = (content: string) => `<xs:sequence>${content}</xs:sequence>`;
const derived = (name: string, method: string, base: string, content = '') =>
  `<xs:complexType name="${name}"><xs:complexContent><xs:${method} base="${base}">${content}</xs:${method}></xs:complexContent></xs:complexType>`;
const ambiguous = root(sequence(element('a', 'minOccurs="0"') + element('a')));

test.each([
  [element('a', '', 'int'), 'there is one in the namespace "http://www.w3.org/2001/XMLSchema"'],
  [element('a', '', 'p:T'), 'the prefix of "p:T" is not declared'],
  [element('a') + element('a'), 'already defined at test.xsd:2:1'],
  [element('a', 'maxOccurs="2"'), 'cannot have "maxOccurs"'],
  [element('a', 'default="x"'), 'a default must be an integer'],
  [element('a', 'substitutionGroup="a"'), 'defined in terms of itself'],
  [derived('A', 'extension', 'A'), 'defined in terms of itself'],
  [restricted('int', '<xs:length value="1"/>'), 'length does not apply to xs:int'],
  [restricted('byte', '<xs:maxInclusive value="200"/>'), 'must be at most 127'],
  [restricted('string', '<xs:pattern value="(a"/>'), 'is not a regular expression'],
  [root(sequence(element('a') + element('a', '', 'xs:date'))), 'have different types'],
  [ambiguous, 'Unique Particle Attribution'],
  [
    derived('A', 'restriction', 'xs:anyType') +
      derived('B', 'restriction', 'A', sequence(element('a'))),
    'allows <a> where the base does not',
  ],
  ['<xs:element name=a/>', 'quot'],
])('refuses %s', (body, message) => {
  expect(diagnosticsOf(() => compile(body))).toMatchObject([
    { file: 'test.xsd', line: 2, message: expect.stringContaining(message) },
  ]);
});

test('reports every fault, in order, with its column', () => {
  const found = diagnosticsOf(() =>
    compile(`${element('a', '', 'A')}\n  ${element('b', '', 'B')}`),
  );
  expect(found.map(({ line, column }) => [line, column])).toEqual([
    [2, 1],
    [3, 3],
  ]);
});

test('lenient makes a warning of ambiguity', () => {
  const schema = compileXsd([{ name: 'a.xsd', text: xsd(ambiguous) }], { lenient: true });
  expect(schema.warnings).toHaveLength(1);
  expect(schema.validate('<r><a>1</a></r>')).toEqual([]);
});

test('an unresolved import warns, and fails once it is needed', () => {
  const imported = '<xs:import namespace="urn:b" schemaLocation="https://example.com/b.xsd"/>';
  expect(compile(imported).warnings[0]!.message).toContain('https://example.com/b.xsd');
  expect(() => compile(imported + element('a', '', 'b:T'), 'xmlns:b="urn:b"')).toThrow(
    /example.com\/b.xsd.*map the location/,
  );
});

test('follows a chameleon, a redefinition and a cycle through the resolver', () => {
  const target = 'targetNamespace="urn:a" xmlns="urn:a"';
  const files: Record<string, string> = {
    'a.xsd': xsd(
      `<xs:redefine schemaLocation="b.xsd">${derived('T', 'extension', 'T', sequence(element('y')))}</xs:redefine>`,
      target,
    ),
    'b.xsd': xsd(
      `<xs:include schemaLocation="a.xsd"/><xs:include schemaLocation="c.xsd"/>`,
      target,
    ),
    'c.xsd': xsd(
      `<xs:complexType name="T">${sequence(element('x'))}</xs:complexType>${element('r', '', 'T')}`,
    ),
  };
  const resolve = (name: string) => ({ name, text: files[name]! });
  const schema = compileXsd([resolve('a.xsd')], { resolve });
  expect(schema.validate('<a:r xmlns:a="urn:a"><x>1</x><y>2</y></a:r>')).toEqual([]);
  expect(schema.validate('<a:r xmlns:a="urn:a"><x>1</x></a:r>')[0]!.expected).toBe('<y>');
});

test('refuses groups that multiply', () => {
  const groups = Array.from(
    { length: 40 },
    (_, i) =>
      `<xs:group name="g${i + 1}">${sequence(`<xs:group ref="g${i}"/>`.repeat(2))}</xs:group>`,
  );
  expect(() =>
    compile(`<xs:group name="g0">${sequence(element('a'))}</xs:group>${groups.join('')}`),
  ).toThrow(/over 50000 particles/);
});

test('the model is plain data, with subtypes and members in order', () => {
  const { model } = compile(
    derived('B', 'extension', 'A', sequence(element('b'))) +
      derived('A', 'restriction', 'xs:anyType', sequence(element('a', 'maxOccurs="unbounded"'))) +
      element('z', 'substitutionGroup="y"', 'B') +
      element('x', '', 'A') +
      element('y', 'substitutionGroup="x"', 'A'),
  );
  expect(JSON.parse(JSON.stringify(model))).toStrictEqual(model);
  const a = model.types.find((type) => type.name?.localName === 'A') as ComplexType;
  expect(a.subtypes!.map((id) => model.types[id]!.name!.localName)).toEqual(['B']);
  expect(model.elements[1]!.members).toEqual([0, 2]);
});

test('refuses groups that nest too deep', () => {
  const nest = (content: string) =>
    '<xs:sequence>'.repeat(100) + content + '</xs:sequence>'.repeat(100);
  const groups = Array.from(
    { length: 200 },
    (_, i) => `<xs:group name="g${i}">${nest(`<xs:group ref="g${i + 1}"/>`)}</xs:group>`,
  );
  expect(() => compile(`${groups.join('')}<xs:group name="g200">${nest('')}</xs:group>`)).toThrow(
    /nest over 400 levels/,
  );
});
