import { expect, test } from 'vitest';
import { readTlv, tagName, walkTlv, writeTlv } from '../src/index.js';
import { faultOf, hex } from './codec.js';

const BYTES = hex('7f8149 80 3003 020105 c000 0000');

test('a tree is read and written without a schema', () => {
  const tree = {
    tagClass: 'application',
    tag: 201,
    indefinite: true,
    children: [
      {
        tagClass: 'universal',
        tag: 16,
        children: [{ tagClass: 'universal', tag: 2, contents: hex('05') }],
      },
      { tagClass: 'private', tag: 0, contents: hex('') },
    ],
  };
  expect(readTlv(BYTES)).toEqual(tree);
  expect(writeTlv(tree)).toEqual(BYTES);
  expect(faultOf(() => readTlv(BYTES, { rules: 'der' })).code).toBe('non-canonical');
  expect(faultOf(() => readTlv(hex('0500 0500'))).code).toBe('trailing-data');
});

test('a walk gives what comes before a fault', () => {
  const seen: unknown[] = [];
  const fault = faultOf(() => {
    for (const header of walkTlv(hex('0500 3007 020105 0402aa')))
      seen.push([tagName(header), header.depth, header.offset, header.length]);
  });
  expect(seen).toEqual([
    ['NULL', 0, 0, 0],
    ['SEQUENCE', 0, 2, 7],
    ['INTEGER', 1, 4, 1],
  ]);
  expect(fault).toMatchObject({ code: 'truncated', offset: 7 });
});

test.each([
  null,
  { tagClass: 'other', tag: 1, children: [] },
  { tagClass: 'universal', tag: 0, contents: hex('') },
  { tagClass: 'context', tag: 1 },
  { tagClass: 'context', tag: 1, contents: hex(''), indefinite: true },
])('%o is no element', (tlv) => {
  expect(faultOf(() => writeTlv(tlv)).code).toBe('invalid-value');
});
