import { CodecError } from '@x/bitstream';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ber, cer, der, readList, readTlv, writeTlv } from '../src/index.js';
import { schemaOf } from './codec.js';

const schema = schemaOf(
  `Message ::= SEQUENCE {
    id INTEGER, ratio REAL OPTIONAL, flag BOOLEAN DEFAULT TRUE, items SEQUENCE OF Item,
    group SET { text UTF8String, wide UniversalString OPTIONAL, bits BIT STRING, ... },
    inner OCTET STRING (CONTAINING Item) OPTIONAL, ... }
  Item ::= CHOICE { data OCTET STRING, oid OBJECT IDENTIFIER, kind ENUMERATED { a, b, ... }, more SEQUENCE OF Item, ... }`,
  'AUTOMATIC',
);

const { item } = fc.letrec((tie) => ({
  item: fc.oneof(
    { maxDepth: 3 },
    fc.record({
      data: fc.oneof(
        fc.uint8Array(),
        fc.nat(2100).map((n) => new Uint8Array(n)),
      ),
    }),
    fc.record({ oid: fc.array(fc.nat()).map((arcs) => [1, 3, ...arcs].join('.')) }),
    fc.record({ kind: fc.constantFrom('a', 'b', '$unknown:9') }),
    fc.record({ more: fc.array(tie('item'), { maxLength: 3 }) }),
  ),
}));
const text = fc.string({ unit: 'binary' });
const bits = fc.tuple(fc.uint8Array(), fc.nat(7)).map(([bytes, unused]) => {
  if (bytes.length > 0) bytes[bytes.length - 1] &= 0xff << unused;
  return { bytes, length: Math.max(0, bytes.length * 8 - unused) };
});
const message = fc.record(
  {
    id: fc.oneof(
      fc.integer(),
      fc.maxSafeInteger(),
      fc.bigInt({ min: 2n ** 53n }),
      fc.bigInt({ max: -(2n ** 53n) }),
    ),
    ratio: fc.double(),
    flag: fc.boolean(),
    items: fc.array(item, { maxLength: 4 }),
    group: fc.record({ text, wide: text, bits }, { requiredKeys: ['text', 'bits'] }),
    inner: fc.record({ containing: item }),
  },
  { requiredKeys: ['id', 'flag', 'items', 'group'] },
);
const edits = fc.array(
  fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 0x80, 0x1f, -1))),
  { minLength: 1, maxLength: 3 },
);

/** Sets each octet that is named, or for -1 removes it. */
function mutate(bytes: Uint8Array, changes: [number, number][]) {
  const result = [...bytes];
  for (const [at, octet] of changes)
    result.splice(at % Math.min(result.length, 90), 1, ...(octet < 0 ? [] : [octet]));
  return Uint8Array.from(result);
}

async function attempt<T>(work: () => T) {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    expect(error.offset).toBeTypeOf('number');
    return undefined;
  }
}

describe.each([ber, der, cer])('$name', (rules) => {
  const codec = schema.codec('Message', rules);

  test('a value comes back, in BER too, and its tree is written the same', () => {
    fc.assert(
      fc.property(message, (value) => {
        const bytes = codec.encode(value);
        expect(codec.decode(bytes)).toEqual(value);
        // Contents are in the rules of the whole, so BER reads them too.
        expect(schema.codec('Message', ber).decode(bytes)).toEqual(value);
        expect(writeTlv(readTlv(bytes, { rules: rules.name }))).toEqual(bytes);
      }),
      { seed: 690, numRuns: 100 },
    );
  });

  test('mutated input is refused or encodes again; streamed and traced, it fares the same', async () => {
    await fc.assert(
      fc.asyncProperty(message, edits, async (value, changes) => {
        const bytes = mutate(codec.encode(value), changes);
        const decoded = await attempt(() => codec.decode(bytes));
        expect(codec.trace(bytes).value).toEqual(decoded);
        const streamed = await attempt(async () => {
          const parts = [];
          const source = [bytes.subarray(0, 20), bytes.subarray(20, 50), bytes.subarray(50)];
          for await (const part of readList(codec, 'items', source)) parts.push(part.value);
          return { ...parts.at(-1), items: parts.slice(1, -1) };
        });
        expect(streamed).toEqual(decoded);
        if (!decoded) return;
        const again = codec.encode(decoded);
        expect(codec.decode(again)).toEqual(decoded);
        // A value has one canonical encoding, but a double may not hold all of a REAL.
        if (rules !== ber && !('ratio' in decoded)) expect(again).toEqual(bytes);
      }),
      { seed: 690, numRuns: 700 },
    );
  });
});
