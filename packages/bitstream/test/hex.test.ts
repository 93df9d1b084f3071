import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hexDump, parseHex, toHex } from '../src/index.js';

const BYTES = '00016162206364206566ff0a3132333441fe';

test.each([
  ['upper case', BYTES.toUpperCase()],
  ['spaces', BYTES.replace(/../g, '$& ')],
  ['groups of four', BYTES.replace(/..../g, '$& ')],
  ['colons', BYTES.replace(/..(?!$)/g, '$&:')],
  ['one 0x', `0x${BYTES}\r\n`],
  ['a C array', `{ ${BYTES.replace(/../g, '0x$&, ')}}`],
  ['escapes', `"${BYTES.replace(/../g, '\\x$&')}"`],
  ['lines wrapped anywhere', BYTES.replace(/.{7}/g, '$&\n')],
  ['no-break spaces', BYTES.replace(/../g, '$&\u00a0')],
  [
    'Wireshark',
    '0000   00 01 61 62 20 63 64 20 65 66 ff 0a 31 32 33 34   ..ab cd ef..1234\n0010   41 fe                                             A.\n',
  ],
  [
    'Wireshark without text',
    '0000   00 01 61 62 20 63 64 20 65 66 ff 0a 31 32 33 34\n0010   41 fe\n',
  ],
  [
    'Wireshark with a gap',
    '0000  00 01 61 62 20 63 64 20  65 66 ff 0a 31 32 33 34   ··ab cd  ef··1234\n0010  41 fe    A·',
  ],
  [
    'xxd',
    '00000000: 0001 6162 2063 6420 6566 ff0a 3132 3334  ..ab cd ef..1234\n00000010: 41fe                                     A.\n',
  ],
  [
    'tcpdump',
    '\t0x0020:  0001 6162 2063 6420 6566 ff0a 3132 3334  ..ab.cd.ef..1234\n\t0x0030:  41fe   A.\n',
  ],
  [
    'hexdump -C',
    '00000000  00 01 61 62 20 63 64 20  65 66 ff 0a 31 32 33 34  |..ab cd ef..1234|\n00000010  41 fe                                             |A.|\n00000012\n',
  ],
])('reads %s', (_, text) => {
  expect(toHex(parseHex(text))).toBe(BYTES);
});

test('a text column that looks like hex is not read as bytes', () => {
  expect(toHex(parseHex('00000000: 6162 6364                                abcd'))).toBe(
    '61626364',
  );
  expect(toHex(parseHex('0000   31 32                                             12'))).toBe(
    '3132',
  );
});

test('a star repeats the row above it', () => {
  const dump = hexDump(new Uint8Array(16).fill(7)) + '*\n00000030  08  |.|\n00000031\n';
  expect(toHex(parseHex(dump))).toBe(`${'07'.repeat(48)}08`);
  expect(() => parseHex(`${hexDump(new Uint8Array(16))}*\nffffffffff\n`)).toThrow(
    expect.objectContaining({ code: 'limit' }),
  );
});

test('any bytes survive a dump', () => {
  const hexLike = fc
    .array(fc.constantFrom(...'0a F|.'), { maxLength: 40 })
    .map((text) => Uint8Array.from(text, (c) => c.charCodeAt(0)));
  fc.assert(
    fc.property(fc.oneof(fc.uint8Array({ maxLength: 300 }), hexLike), (bytes) => {
      expect(parseHex(hexDump(bytes))).toEqual(bytes);
      expect(parseHex(hexDump(bytes).replace(/ \|(.*)\|$/gm, '  $1'))).toEqual(bytes);
    }),
    { seed: 2, numRuns: 500 },
  );
});

test.each([
  ['0a 1g', 'expected hex digits, found "g" at line 1, column 5'],
  ['0a 1 2b', 'found "1" at line 1, column 4'],
  ['abc', 'an odd number of digits'],
  ['0000   00 01\n0010   02', 'expected the offset 2, found 0010 at line 2'],
])('refuses %j', (text, message) => {
  expect(() => parseHex(text)).toThrow(message);
});
