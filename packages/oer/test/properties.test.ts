import { CodecError, toHex } from '@x/bitstream';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { coer, oer } from '../src/index.js';
import { codecOf, float } from './codec.js';

const TYPE = `SEQUENCE {
  small INTEGER (-5..300) OPTIONAL, large INTEGER OPTIONAL, single ${float(32)} OPTIONAL,
  kind ENUMERATED { a, b(200), ... } DEFAULT a, text UTF8String OPTIONAL,
  fixed SEQUENCE { x INTEGER (-900..900), in SEQUENCE { on BOOLEAN, e ENUMERATED { a, b(200) } } } OPTIONAL,
  items SEQUENCE OF CHOICE { flag BOOLEAN, data OCTET STRING, ..., wide UniversalString },
  ..., [[ day DATE, set SET OF INTEGER (0..255) OPTIONAL ]], inner OCTET STRING (CONTAINING T) }`;

const text = fc.string({ unit: 'grapheme', maxLength: 8 });
const plain = { noNullPrototype: true };
const { message } = fc.letrec<{ message: object }>((tie) => ({
  message: fc
    .tuple(
      fc.record(
        {
          small: fc.integer({ min: -5, max: 300 }),
          large: fc.oneof(fc.maxSafeInteger(), fc.bigInt({ min: 2n ** 53n, max: 2n ** 90n })),
          single: fc.float({ noNaN: true }),
          kind: fc.constantFrom('a', 'b', '$unknown:-7'),
          text,
          fixed: fc
            .tuple(fc.integer({ min: -900, max: 900 }), fc.boolean(), fc.constantFrom('a', 'b'))
            .map(([x, on, e]) => ({ x, in: { on, e } })),
          items: fc.array(
            fc.oneof(
              fc.boolean().map((flag) => ({ flag })),
              fc.uint8Array({ maxLength: 140 }).map((data) => ({ data })),
              text.map((wide) => ({ wide })),
            ),
            { maxLength: 3 },
          ),
        },
        { ...plain, requiredKeys: ['kind', 'items'] },
      ),
      fc.oneof(
        { maxDepth: 2 },
        fc.constant({}),
        fc.uint8Array().map((set) => ({ day: '2024-02-29', set: [...set.toSorted()] })),
        tie('message').map((containing) => ({ inner: { containing } })),
      ),
    )
    .map(([root, additions]) => ({ ...root, ...additions })),
}));

const [basic, canonical] = [codecOf(TYPE, oer), codecOf(TYPE, coer)];

it('gives every value back, and writes the same bytes in both rules', () => {
  fc.assert(
    fc.property(message, (value) => {
      const bytes = basic.encode(value);
      expect(canonical.encode(value)).toEqual(bytes);
      expect(basic.decode(bytes)).toEqual(value);
      expect(canonical.decode(bytes)).toEqual(value);
    }),
    { seed: 696, numRuns: 300 },
  );
});

it('refuses every truncation', () => {
  fc.assert(
    fc.property(message, fc.nat(), (value, cut) => {
      const bytes = basic.encode(value);
      expect(() => basic.decode(bytes.subarray(0, cut % bytes.length))).toThrow(
        expect.objectContaining({ code: 'truncated' }),
      );
    }),
    { seed: 696, numRuns: 300 },
  );
});

it('takes a mutated message in COER only if it is the encoding of its value', () => {
  let accepted = 0;
  fc.assert(
    fc.property(message, fc.nat(), fc.nat(255), (value, index, byte) => {
      const bytes = canonical.encode(value).slice();
      bytes[index % bytes.length] = byte;
      const traced = canonical.trace(bytes);
      if (traced.error) {
        expect(() => canonical.decode(bytes)).toThrow(CodecError);
        return;
      }
      // An older sender's bitmap is shorter, and a NaN has many forms.
      const isExempt = traced.fields.some(
        (f) => Number.isNaN(f.value) || (f.name === 'unused bits' && f.value === 7),
      );
      if (isExempt) return;
      accepted++;
      expect(toHex(canonical.encode(canonical.decode(bytes)))).toBe(toHex(bytes));
    }),
    { seed: 696, numRuns: 500 },
  );
  expect(accepted).toBeGreaterThan(50);
});
