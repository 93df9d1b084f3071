/** A string of bits. Bit 0 is the most significant bit of the first byte; spare bits are zero. */
export interface BitString {
  bytes: Uint8Array;
  length: number;
}

/** A string of `length` bits, all zero but those that `set` lists. */
export function createBitString(length: number, set: Iterable<number> = []): BitString {
  const bits = { bytes: new Uint8Array(Math.ceil(length / 8)), length };
  for (const index of set) setBit(bits, index);
  return bits;
}

/** Whether a bit is one. Bits beyond the end are zero. */
export function testBit(bits: BitString, index: number): boolean {
  return index < bits.length && ((bits.bytes[index >>> 3] ?? 0) & (0x80 >>> (index & 7))) !== 0;
}

/** Sets a bit, lengthening the string when the bit lies beyond its end. */
export function setBit(bits: BitString, index: number): void {
  if (!Number.isInteger(index) || index < 0) throw new RangeError(`${index} is not a bit number`);
  if (index >>> 3 >= bits.bytes.length) {
    const grown = new Uint8Array((index >>> 3) + 1);
    grown.set(bits.bytes);
    bits.bytes = grown;
  }
  bits.length = Math.max(bits.length, index + 1);
  bits.bytes[index >>> 3]! |= 0x80 >>> (index & 7);
}

/** Clears a bit. The length stays as it is. */
export function clearBit(bits: BitString, index: number): void {
  if (testBit(bits, index)) bits.bytes[index >>> 3]! &= ~(0x80 >>> (index & 7));
}

/** The number of the last bit that is one, or -1. */
export function lastSetBit(bits: BitString): number {
  let index = bits.length - 1;
  while (index >= 0 && !testBit(bits, index)) index--;
  return index;
}

/** How many bits it takes to write every integer from 0 to `max`: 0 for 0, 8 for 255. */
export function bitsNeeded(max: number | bigint): number {
  if (max < 0) throw new RangeError(`${max} is negative`);
  if (max <= 0xffffffff) return 32 - Math.clz32(Number(max));
  const hex = BigInt(max).toString(16);
  return (hex.length - 1) * 4 + bitsNeeded(parseInt(hex[0]!, 16));
}
