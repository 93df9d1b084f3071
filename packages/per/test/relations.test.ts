import { expect, test } from 'vitest';
import { aper, uper } from '../src/index.js';
import { hex, schemaOf, toHex } from './schemas.js';

const TABLE = `C ::= CLASS { &id INTEGER (0..255) UNIQUE, &Type } WITH SYNTAX { &Type ID &id }
  Pair ::= SEQUENCE { x BOOLEAN, y OCTET STRING }
  S C ::= { { BOOLEAN ID 1 } | { Pair ID 2 }, ... }`;
const ID = 'id C.&id ({S})';
const VALUE = 'v C.&Type ({S}{@id})';

const codecOf = (text: string, rules = uper) =>
  schemaOf(`${TABLE} T ::= ${text}`).codec('T', rules);

test.each([
  [`SEQUENCE { ${VALUE}, ${ID} }`, '01 80 01'],
  [`SEQUENCE { ${VALUE}, ..., ${ID} }`, '80 0180 01 0101'],
  [`SEQUENCE { ..., ${VALUE}, ${ID} }`, '81 c0 02 0180 0101'],
  [`SEQUENCE { ..., [[ ${VALUE} ]], ${ID} }`, '81 c0 02 0180 0101'],
])('a key may come after what it selects: %s', (text, bytes) => {
  const codec = codecOf(text, aper);
  expect(codec.decode(hex(bytes))).toEqual({ v: true, id: 1 });
  expect(codec.trace(hex(bytes)).value).toEqual({ v: true, id: 1 });
  expect(codec.encode({ v: true, id: 1n })).toEqual(hex(bytes));
});

const NESTED = `SEQUENCE { body SEQUENCE { next T OPTIONAL, n INTEGER (0..2), ${VALUE} }, ${ID} }`;

test('late keys in a recursive type do not double the work at each level', () => {
  let value: object = { body: { n: 0, v: true }, id: 1 };
  for (let i = 0; i < 100; i++) value = { body: { next: value, n: 0, v: true }, id: 1 };
  const codec = codecOf(NESTED);
  expect(codec.decode(codec.encode(value))).toEqual(value);
});

test('what comes before its key is reported, counted and traced once', () => {
  const codec = codecOf(NESTED);
  const bytes = codec.encode({ body: { n: 3, v: true }, id: 1 }, { onViolation: () => undefined });
  const paths: string[] = [];
  const { fields } = codec.trace(bytes, { onViolation: ({ path }) => paths.push(path) });
  expect(paths).toEqual(['body.n']);
  expect(
    fields.filter(({ kind, bitOffset }) => kind === 'framing' && bitOffset === 3),
  ).toHaveLength(1);
  expect(() => codec.decode(bytes)).toThrow(/body\.n/);

  const list = codecOf(`SEQUENCE { all SEQUENCE OF C.&Type ({S}{@id}), ${ID} }`);
  expect(list.decode(hex('02 0180 0100 01'), { limits: { maxItems: 2 } })).toEqual({
    all: [true, false],
    id: 1,
  });
});

test('a key is found inside a default', () => {
  const codec = codecOf(
    `SEQUENCE { h SEQUENCE { ${ID} } DEFAULT { id 1 }, v C.&Type ({S}{@h.id}) }`,
    aper,
  );
  expect(toHex(codec.encode({ v: true }))).toBe('000180');
  expect(codec.decode(hex('000180'))).toEqual({ h: { id: 1 }, v: true });
});

test('a default that holds an open type is left out', () => {
  const codec = codecOf(
    `SEQUENCE { a SEQUENCE { ${ID}, v C.&Type ({S}{@.id}) }
    DEFAULT { id 2, v Pair : { x TRUE, y '01'H } } }`,
    aper,
  );
  expect(toHex(codec.encode(codec.decode(hex('00'))))).toBe('00');
  expect(toHex(codec.encode({ a: { id: 2, v: { x: true, y: hex('02') } } }))).toBe('800203800102');
});

test('an empty object set selects nothing, and NULL may be the type of an open type', () => {
  expect(codecOf('C.&Type ({})').decode(hex('0180'))).toEqual({ $raw: hex('80'), rules: 'uper' });
  expect(codecOf('C.&Type (NULL)').decode(hex('0100'))).toBeNull();
});
