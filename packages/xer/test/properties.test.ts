import { CodecError, createBitString } from '@x/bitstream';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { cxer } from '../src/index.js';
import { codecOf } from './codec.js';

const TYPE = `CHOICE { text UTF8String, number REAL, whole INTEGER, bits BIT STRING,
  data OCTET STRING, flags SEQUENCE OF BOOLEAN, list SEQUENCE OF T,
  pair SEQUENCE { first T, second OCTET STRING (CONTAINING T) OPTIONAL, ... }, ... }`;
const [basic, canonical] = [codecOf(TYPE), codecOf(TYPE, cxer)];

const character = fc.oneof(
  fc.nat(0xff).map((code) => String.fromCharCode(code)),
  fc.constantFrom(']]>', '\r\n', ' ', '\u2028', '😀', '&amp;'),
);
const { node } = fc.letrec<{ node: object }>((tie) => ({
  node: fc.oneof(
    { maxDepth: 3 },
    fc.string({ unit: character }).map((text) => ({ text })),
    fc.double().map((number) => ({ number })),
    fc.maxSafeInteger().map((whole) => ({ whole })),
    fc.array(fc.nat(70)).map((set) => ({ bits: createBitString(0, set) })),
    fc.uint8Array().map((data) => ({ data })),
    fc.array(fc.boolean()).map((flags) => ({ flags })),
    fc.array(tie('node'), { maxLength: 3 }).map((list) => ({ list })),
    fc
      .tuple(tie('node'), tie('node'))
      .map(([first, containing]) => ({ pair: { first, second: { containing } } })),
  ),
}));

it('gives every value back, indented or not', () => {
  fc.assert(
    fc.property(node, (value) => {
      const xml = basic.encode(value);
      expect(xml).not.toMatch(/[^\P{Cc}\t]/u);
      expect(basic.decode(xml)).toEqual(value);
      expect(basic.decode(basic.encode(value, { indent: 3 }))).toEqual(value);
      expect(canonical.decode(canonical.encode(value))).toEqual(value);
    }),
    { seed: 693, numRuns: 500 },
  );
});

it('gives a CodecError with a line, or a value that it can encode, for mutated text', () => {
  const insertions = fc.constantFrom('', ' ', '0', 'x', '<', '&#0;', '<nul/>', '<list/>', '<new/>');
  const outcomes = { refused: 0, accepted: 0 };
  fc.assert(
    fc.property(node, fc.nat(), fc.nat(2), insertions, (value, at, removed, inserted) => {
      const xml = basic.encode(value);
      const index = at % xml.length;
      let decoded;
      try {
        decoded = basic.decode(xml.slice(0, index) + inserted + xml.slice(index + removed));
      } catch (error) {
        expect(error).toBeInstanceOf(CodecError);
        expect(error).toHaveProperty('line', 1);
        outcomes.refused++;
        return;
      }
      outcomes.accepted++;
      expect(basic.decode(basic.encode(decoded))).toEqual(decoded);
    }),
    { seed: 693, numRuns: 2000 },
  );
  expect(Math.min(outcomes.refused, outcomes.accepted)).toBeGreaterThan(100);
});
