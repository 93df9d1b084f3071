import ts from 'typescript';
import { expect, test } from 'vitest';
import { generate } from '../src/index.js';
import { schemaOf } from './schemas.js';

const schema = schemaOf(`
  Body ::= CHOICE { setup SEQUENCE { source-address IA5String, id INTEGER (0..7) DEFAULT 1, ..., added NULL }, release NULL, toString NULL }
  Big ::= SEQUENCE { free INTEGER, open INTEGER (0..7, ...) }
  Colour ::= ENUMERATED { red, ... }
  Array ::= SEQUENCE OF Array
  Exclude ::= SEQUENCE { constructor INTEGER OPTIONAL, valueOf BOOLEAN DEFAULT TRUE }
  Uint8Array ::= OCTET STRING (CONTAINING Body)
  Chain { X } ::= SEQUENCE { head X, tail Chain { X } OPTIONAL }
  Flags ::= SEQUENCE { chain Chain { BOOLEAN } }
  C ::= CLASS { &id INTEGER (-1..9), &T }
  Set C ::= { { &id -1, &T BOOLEAN } | { &id 2, &T Colour } }
  Field ::= SEQUENCE { id C.&id ({Set}), value C.&T ({Set}{@id}) }`);

function errorsIn(program: string, prefix?: string) {
  const files = {
    '/types.d.ts': generate(schema, { prefix })[0].text,
    '/use.ts': `import type * as T from "./types.js";\n${program}`,
  };
  const options = {
    strict: true,
    noEmit: true,
    types: [],
    lib: ['lib.es2022.d.ts'],
    skipDefaultLibCheck: true,
  };
  const host = ts.createCompilerHost(options);
  const { readFile, fileExists } = host;
  host.readFile = (name) => files[name] ?? readFile(name);
  host.fileExists = (name) => name in files || fileExists(name);
  return ts
    .getPreEmitDiagnostics(ts.createProgram(Object.keys(files), options, host))
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '));
}

test('the types take the values that codecs do, and no others', () => {
  expect(
    errorsIn(`
    declare const body: T.Body, big: T.Big, field: T.Field;
    const address: string | undefined = body.setup?.['source-address'];
    const id: number | undefined = body.setup?.id;
    const bodies: T.Body[] = [{ release: null }, { setup: { 'source-address': '' } }, { toString: null }];
    // @ts-expect-error two alternatives
    const two: T.Body = { release: null, setup: { 'source-address': '' } };
    // @ts-expect-error it may be a bigint
    const free: number = big.free;
    // @ts-expect-error an extension may be a bigint
    const open: number = big.open;
    const colours: T.Colour[] = ['red', '$unknown:4'];
    // @ts-expect-error not an item
    const blue: T.Colour = 'blue';
    const flags: T.Flags = { chain: { head: true, tail: { head: false } } };
    const inherited: T.Exclude_2[] = [{}, { constructor: 1 }, { valueOf: false }];
    // @ts-expect-error not an integer
    const text: T.Exclude_2 = { constructor: '1' };
    const nested: T.Array_2 = [[], [[]]];
    const contents: T.Uint8Array_2 = { containing: { release: null } };
    const fields: T.Field[] = [{ id: -1, value: true }, { id: 7, value: { $raw: new Uint8Array(1), rules: 'uper' } }];
    // @ts-expect-error the key selects another type
    const wrong: T.Field = { id: 2, value: true };
    if (field.id === -1) { const value: boolean | T.$Raw = field.value; }`),
  ).toEqual([]);
});

test('a prefix goes before every name, and can only be a name', () => {
  expect(errorsIn('const a: T.LteArray = []; const c: T.LteColour = "red";', 'Lte')).toEqual([]);
  expect(errorsIn('const c: T.x___Colour = "red";', 'x;*/')).toEqual([]);
});
