import { CodecError } from '@x/bitstream';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { codecsOf } from './schemas.js';

const codecs = codecsOf(`SEQUENCE {
    flag BOOLEAN, small INTEGER (-3..200), wide INTEGER (0..4294967295), huge INTEGER (-1..1099511627776), free INTEGER,
    kind ENUMERATED { a, b, c, ..., d }, real REAL OPTIONAL, oid OBJECT IDENTIFIER OPTIONAL,
    bits BIT STRING (SIZE (0..600)) OPTIONAL, octets OCTET STRING OPTIONAL, bmp BMPString (SIZE (0..300)) OPTIONAL,
    digits NumericString OPTIONAL, text UTF8String OPTIONAL, items SEQUENCE (SIZE (0..3, ...)) OF Item,
    ..., added Item, [[ one INTEGER (1..9, ...), two NULL OPTIONAL ]] }
  Item ::= CHOICE { none NULL, name IA5String (SIZE (1..20)), ..., wrapped OCTET STRING (CONTAINING Item) }`);

const integer = (min: bigint, max: bigint) =>
  fc.bigInt(min, max).map((n) => (Number.isSafeInteger(Number(n)) ? Number(n) : n));
const { item } = fc.letrec((tie) => ({
  item: fc.oneof(
    { maxDepth: 3 },
    fc.constant({ none: null }),
    fc.string({ minLength: 1, maxLength: 20 }).map((name) => ({ name })),
    tie('item').map((containing) => ({ wrapped: { containing } })),
  ),
}));
const bits = fc
  .tuple(fc.uint8Array({ maxLength: 75, size: 'max' }), fc.nat(7))
  .map(([bytes, spare]) => {
    if (bytes.length > 0) bytes[bytes.length - 1] &= 0xff << spare;
    return { bytes, length: Math.max(0, bytes.length * 8 - spare) };
  });
const value = fc.record(
  {
    flag: fc.boolean(),
    small: integer(-3n, 200n),
    wide: integer(0n, 2n ** 32n - 1n),
    huge: integer(-1n, 2n ** 40n),
    free: fc.nat(90).chain((size) => integer(-(2n ** BigInt(size)), 2n ** BigInt(size))),
    kind: fc.constantFrom('a', 'b', 'c', 'd', '$unknown:99'),
    real: fc.double(),
    oid: fc.array(fc.maxSafeNat(), { minLength: 1 }).map((arcs) => `2.${arcs.join('.')}`),
    bits,
    octets: fc.uint8Array({ maxLength: 300, size: 'max' }),
    bmp: fc.string({
      unit: fc.nat(0xffff).map((code) => String.fromCharCode(code)),
      maxLength: 300,
      size: 'max',
    }),
    digits: fc.stringMatching(/^[0-9 ]*$/),
    text: fc.string({ unit: 'binary' }),
    items: fc.array(item, { maxLength: 6 }),
    added: item,
    one: integer(-20n, 20n),
  },
  {
    requiredKeys: ['flag', 'small', 'wide', 'huge', 'free', 'kind', 'items'],
    noNullPrototype: true,
  },
);

describe.each(['aper', 'uper'] as const)('%s', (rules) => {
  const { encode, decode, trace } = codecs[rules];

  test('values come back, and every shorter input is truncated', () => {
    fc.assert(
      fc.property(value, fc.nat(), (original, cut) => {
        const bytes = encode(original);
        expect(decode(bytes)).toEqual(original);
        expect(() => decode(bytes.subarray(0, cut % bytes.length))).toThrow(
          expect.objectContaining({ code: 'truncated' }),
        );
      }),
      { seed: 5, numRuns: 300 },
    );
  });

  test('damaged input gives a value that encodes or a CodecError, and the trace agrees', () => {
    fc.assert(
      fc.property(value, fc.array(fc.nat(), { minLength: 1, maxLength: 3 }), (original, flips) => {
        const bytes = encode(original).slice();
        for (const bit of flips) bytes[(bit >>> 3) % bytes.length] ^= 1 << (bit & 7);
        const traced = trace(bytes);
        let decoded;
        try {
          decoded = decode(bytes);
        } catch (error) {
          if (!(error instanceof CodecError)) throw error;
          expect([traced.error?.code, traced.error?.path]).toEqual([error.code, error.path]);
          expect(error.bitOffset).toBeLessThanOrEqual(bytes.length * 8);
          return;
        }
        expect(traced.value).toEqual(decoded);
        expect(encode(decode(encode(decoded)))).toEqual(encode(decoded));
      }),
      { seed: 6, numRuns: 1000 },
    );
  });
});
