export interface Codec<T> {
  encode(value: T): Uint8Array;
  decode(bytes: Uint8Array, options: { readonly onViolation: () => void }): T;
}

// Stacks disagree on whether aligned PER pads after an empty string, and a blind transfer's call
// identity is one. PTLib does not pad, and then reads the address behind it as empty.

/** No identity, in a form that every stack reads alike. H323Plus sends it too. */
export const BLANK_IDENTITY = ' ';

const LENGTH_BITS = 3;

/**
 * Also reads an argument whose empty identity has no padding. `flags` is the number of bits before
 * the identity. Padded, the second octet has only an address's two flags; unpadded, it is a count.
 */
export function eitherPadding<T>(codec: Codec<T>, flags: number): Codec<T> {
  const spare = 8 - flags - LENGTH_BITS;
  return {
    encode: (value) => codec.encode(value),
    decode(bytes, options) {
      const [first = 0, second = 0] = bytes;
      const unpadded = ((first >> spare) & 7) === 0 && (second & 0x3f) !== 0;
      if (!unpadded) return codec.decode(bytes, options);
      const padded = new Uint8Array(bytes.length + 1);
      padded.set([(first >> spare) << spare, first << (8 - spare)]);
      padded.set(bytes.subarray(1), 2);
      return codec.decode(padded, options);
    },
  };
}
