import { compile } from '@x/asn1';
import { CodecError, fromHex } from '@x/bitstream';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { jer } from '../src/index.js';

const codecOf = (type: string) =>
  compile([{ name: 'm', text: `M DEFINITIONS AUTOMATIC TAGS ::= BEGIN T ::= ${type} END` }]).codec(
    'T',
    jer,
  );

const KEYED =
  'SEQUENCE { id C.&id ({S}), v C.&T ({S}{@id}) }  C ::= CLASS { &id INTEGER, &T }  S C ::= { { &id 1, &T OCTET STRING }, ... }';

test.each([
  ['INTEGER', -(2n ** 100n), '-1267650600228229401496703205376'],
  ['SEQUENCE OF INTEGER', [2 ** 53 - 1, 2n ** 53n + 1n], '[9007199254740991,9007199254740993]'],
  [
    'SEQUENCE OF REAL',
    [1.5, 0, -0, Infinity, -Infinity, NaN, 1e300],
    '[1.5,0,"-0","INF","-INF","NaN",1e+300]',
  ],
  ['BIT STRING (SIZE (12))', { bytes: fromHex('abc0'), length: 12 }, '"ABC0"'],
  [
    'BIT STRING (SIZE (12, ...))',
    { bytes: fromHex('abc0'), length: 12 },
    '{"value":"ABC0","length":12}',
  ],
  ['UTF8String', 'é"\\\n\x9b😀', '"é\\"\\\\\\n\\u009b😀"'],
  ['TeletexString', 'a\xff', '"61FF"'],
  [
    'SEQUENCE { a NULL OPTIONAL, b BOOLEAN OPTIONAL, constructor NULL OPTIONAL }',
    { b: true },
    '{"b":true}',
  ],
  ['SEQUENCE { a INTEGER DEFAULT 3 }', { a: 3 }, '{}'],
  ['CHOICE { a-b ENUMERATED { x } }', { 'a-b': 'x' }, '{"a-b":"x"}'],
  ['OCTET STRING (CONTAINING NULL)', { containing: null }, '{"containing":null}'],
  ['OCTET STRING (CONTAINING NULL)', { $raw: fromHex('00'), rules: 'any' }, '"00"'],
  [
    'BIT STRING (CONTAINING NULL)',
    { $raw: fromHex('80'), rules: 'any', bitLength: 1 },
    '{"value":"80","length":1}',
  ],
  [KEYED, { id: 1, v: fromHex('0a') }, '{"id":1,"v":"0A"}'],
  [KEYED, { id: 2, v: { $raw: fromHex('0a'), rules: 'any' } }, '{"id":2,"v":"0A"}'],
])('%s as %#', (type, value, text) => {
  const codec = codecOf(type);
  expect(codec.encode(value)).toBe(text);
  expect(codec.decode(text)).toEqual(value);
});

test.each([
  [KEYED, '{ "v": "0a", "id": 1 }', { id: 1, v: fromHex('0a') }],
  ['SEQUENCE OF INTEGER', '[1.0, 1e3, 120e-1, -0, 1e20]', [1, 1000, 12, 0, 10n ** 20n]],
  ['REAL', '{"base10Value": 0.1}', 0.1],
  ['SEQUENCE { a BOOLEAN OPTIONAL, b NULL OPTIONAL }', '{"a":null,"b":null}', { b: null }],
  ['SEQUENCE { a UTF8String }', '\ufeff{\u00a0“a”: “é”\r\n}', { a: 'é' }],
  ['SEQUENCE { a UTF8String }', '{"\\u0061": "“quoted”"}', { a: '“quoted”' }],
  ['UTF8String', Buffer.from('\ufeff"é"', 'utf16le'), 'é'],
  ['UTF8String', Buffer.from('"é"', 'latin1'), 'é'],
])('%s also reads %j', (type, text, value) => {
  expect(codecOf(type).decode(text)).toEqual(value);
});

const record = codecOf(
  'SEQUENCE { name IA5String (SIZE (1..4)), list SEQUENCE OF CHOICE { n INTEGER, b BIT STRING } OPTIONAL }',
);

test.each([
  ['{"name": 1}', 'name: expected a string, found 1 at line 1, column 10'],
  ['{\n  "nmae": "a"}', 'there is no component "nmae"; did you mean name? at line 2, column 3'],
  ['{}', 'name: this mandatory component is missing'],
  ['{"name":"a","name":"b"}', 'name: this member is given twice'],
  ['{"name":"abcde"}', 'name: expected a size of 1..4, found a size of 5'],
  ['{"name":"a",}', "expected a member's name in quotes, found }"],
  ['{"name":"a"} x', 'expected the end of the text, found x'],
  ['{"name":"a', 'found the end of the text'],
  ['{"name":"a","list":[{"n":1.5}]}', 'list[0].n: expected an integer, found 1.5'],
  ['{"name":"a","list":[{"n":1e999999999}]}', 'over the limit maxIntegerBytes'],
  ['{"name":"a","list":[{"n":1,"b":1}]}', 'list[0]: expected only one member'],
  ['{"name":"a","list":[{"b":{"value":"FF","length":9}}]}', 'just enough bytes for 9 bits'],
])('%s is refused', (text, message) => {
  expect(() => record.decode(text)).toThrow(message);
});

test('unknown members are kept as data, and cannot add JSON of their own', () => {
  const codec = codecOf('SEQUENCE { a NULL OPTIONAL, ... }');
  const text = '{"__proto__":{"polluted":[1,12345678901234567890]},"b":"x"}';
  const value = codec.decode(text);
  expect(Object.keys(value as object)).toEqual(['$unknown']);
  expect(codec.encode(value)).toBe(text);
  const forged = {
    $unknown: { rules: 'jer', additions: [{ name: 'b', bytes: Buffer.from('1,"a":null') }] },
  };
  expect(() => codec.encode(forged)).toThrow(/not JSON/);
  expect(() => codec.decode(`{"b":${'['.repeat(1e6)}`)).toThrow(/maxDepth/);
});

test('what only binary rules can carry is refused or reported', () => {
  const value = { $unknown: { rules: 'uper', additions: [{ index: 0, bytes: fromHex('00') }] } };
  const onDropped = vi.fn();
  expect(() => codecOf('SEQUENCE { ... }').encode(value)).toThrow(
    /from uper cannot be encoded in jer/,
  );
  expect(codecOf('SEQUENCE { ... }').encode(value, { onDropped })).toBe('{}');
  expect(onDropped).toHaveBeenCalledOnce();
  expect(() => codecOf('ENUMERATED { a, ... }').encode('$unknown:1')).toThrow(
    /needs the name of an item/,
  );
});

test("strings and layout agree with the platform's JSON", () => {
  const codec = codecOf('SEQUENCE { a SEQUENCE OF UTF8String, b SEQUENCE {} }');
  fc.assert(
    fc.property(
      fc.array(
        fc.oneof(
          fc.string({ unit: 'binary' }),
          fc.string({ unit: fc.constantFrom(...'"\\{}[],: ') }),
        ),
      ),
      (a) => {
        const value = { a, b: {} };
        expect(JSON.parse(codec.encode(value))).toEqual(value);
        expect(codec.decode(JSON.stringify(value, null, '\t'))).toEqual(value);
        if (/^[ -~]*$/.test(a.join()))
          expect(codec.encode(value, { indent: 2 })).toBe(JSON.stringify(value, null, 2));
      },
    ),
    { seed: 7, numRuns: 300 },
  );
});

test('damaged text is taken only if it is JSON, and otherwise gives a CodecError', () => {
  const text = '{"name":"a\\n","list":[{"n":-12},{"b":{"value":"80","length":1}}]}';
  fc.assert(
    fc.property(
      fc.nat(text.length),
      fc.nat(2),
      fc.constantFrom('', ...'"\\{}[],:0-.e '),
      (at, cut, insert) => {
        const damaged = text.slice(0, at) + insert + text.slice(at + cut);
        try {
          record.decode(damaged);
        } catch (error) {
          expect(error).toBeInstanceOf(CodecError);
          return;
        }
        expect(JSON.parse(damaged)).toHaveProperty('name');
      },
    ),
    { seed: 8, numRuns: 2000 },
  );
});

test.each(['UTF8String', 'UniversalString'])('a %s has no lone surrogate', (type) => {
  const codec = codecOf(`SEQUENCE { a ${type} }`);
  expect(codec.decode('{"a":"\\ud83d\\ude00"}')).toEqual({ a: '😀' });
  expect(() => codec.decode('{"a":"\\ud83d"}')).toThrow(
    expect.objectContaining({ code: 'malformed', path: 'a' }),
  );
  expect(() => codec.encode({ a: '\ud83d' })).toThrow(
    expect.objectContaining({ code: 'invalid-value', path: 'a' }),
  );
});

test('SIZE applies to contents that are given as hex', () => {
  const codec = codecOf('OCTET STRING (SIZE (2)) (CONTAINING INTEGER)');
  const violation = expect.objectContaining({ code: 'constraint', found: 'a size of 1' });
  expect(codec.encode(codec.decode('"0105"'))).toBe('"0105"');
  expect(codec.encode(codec.decode('{"containing":5}', { lazyOpenTypes: true }))).toBe(
    '{"containing":5}',
  );
  expect(() => codec.decode('"01"')).toThrow(violation);
  expect(() => codec.encode({ $raw: fromHex('01'), rules: 'uper' })).toThrow(violation);
});
