import { CodecError } from './error.js';
import type { BitString } from './bit-string.js';
import { toHex } from './hex.js';

/** Bits of a message that were just read or written, as {@link BitReader.capture} gives them. */
export interface Span<T> {
  value: T;
  bitOffset: number;
  bits: BitString;
}

/** Refuses a width that is the programmer's mistake, not the input's. */
export function checkWidth(count: number, max: number): void {
  if (!Number.isInteger(count) || count < 0 || count > max) {
    throw new RangeError(`A width must be a whole number from 0 to ${max}, not ${count}`);
  }
}

/**
 * Reads bits, most significant first, and bytes at any bit position. Reading past the end of the
 * input or of a region throws a `truncated` {@link CodecError} and leaves the position alone.
 */
export class BitReader {
  readonly #bytes: Uint8Array;
  #position = 0;
  #end: number;

  constructor(bytes: Uint8Array, bitLength: number = bytes.length * 8) {
    checkWidth(bitLength, bytes.length * 8);
    this.#bytes = bytes;
    this.#end = bitLength;
  }

  /** Bits read so far. */
  get bitOffset(): number {
    return this.#position;
  }

  /** Whole bytes read so far. */
  get offset(): number {
    return Math.floor(this.#position / 8);
  }

  /** Bits left in the input, or in the innermost region. */
  get remainingBits(): number {
    return this.#end - this.#position;
  }

  get remainingBytes(): number {
    return Math.floor(this.remainingBits / 8);
  }

  readBit(): boolean {
    return this.readBits(1) === 1;
  }

  /** An unsigned integer of up to 53 bits. */
  readBits(count: number): number {
    checkWidth(count, 53);
    const start = this.#take(count);
    let index = Math.floor(start / 8);
    let have = 8 - (start % 8);
    let value = (this.#bytes[index++] ?? 0) & ((1 << have) - 1);
    if (count <= have) return value >>> (have - count);
    for (; count - have >= 8; have += 8) value = value * 256 + this.#bytes[index++]!;
    const rest = count - have;
    return rest === 0 ? value : value * (1 << rest) + (this.#bytes[index]! >>> (8 - rest));
  }

  /** A two's complement integer of up to 53 bits. */
  readSignedBits(count: number): number {
    const value = this.readBits(count);
    return count > 0 && value >= 2 ** (count - 1) ? value - 2 ** count : value;
  }

  /** An unsigned integer of any size. */
  readBigBits(count: number): bigint {
    const { bytes } = this.readBitString(count);
    return BigInt(`0x0${toHex(bytes)}`) >> BigInt(bytes.length * 8 - count);
  }

  /** A two's complement integer of any size. */
  readSignedBigBits(count: number): bigint {
    return BigInt.asIntN(count, this.readBigBits(count));
  }

  readUint8(): number {
    return this.readBits(8);
  }

  readUint16(littleEndian: boolean = false): number {
    const value = this.readBits(16);
    return littleEndian ? ((value & 0xff) << 8) | (value >>> 8) : value;
  }

  readUint32(littleEndian: boolean = false): number {
    const v = this.readBits(32);
    if (!littleEndian) return v;
    return ((v << 24) | ((v & 0xff00) << 8) | ((v >>> 8) & 0xff00) | (v >>> 24)) >>> 0;
  }

  /** A view of the input when the position is on a byte boundary, and otherwise a copy. */
  readBytes(count: number): Uint8Array {
    if (this.#position % 8 !== 0) return this.readBitString(count * 8).bytes;
    const { buffer, byteOffset } = this.#bytes;
    return new Uint8Array(buffer, byteOffset + this.#take(count * 8) / 8, count);
  }

  /** A copy of the next `length` bits. */
  readBitString(length: number): BitString {
    const start = this.#take(length);
    const bytes = new Uint8Array(Math.ceil(length / 8));
    const first = Math.floor(start / 8);
    const shift = start % 8;
    for (let i = 0; i < bytes.length; i++) {
      const next = this.#bytes[first + i + 1] ?? 0;
      bytes[i] = (this.#bytes[first + i]! << shift) | (next >>> (8 - shift));
    }
    if (length % 8 !== 0) bytes[bytes.length - 1]! &= 0xff00 >>> (length % 8);
    return { bytes, length };
  }

  skipBits(count: number): void {
    this.#take(count);
  }

  /** Skips to the next multiple of `bits`. */
  align(bits: number = 8): void {
    this.#take((bits - (this.#position % bits)) % bits);
  }

  /** The position, for {@link reset}. */
  mark(): number {
    return this.#position;
  }

  reset(mark: number): void {
    checkWidth(mark, this.#end);
    this.#position = mark;
  }

  /** Lets `read` see only the next `bitLength` bits, then moves past them all. Regions nest. */
  region<T>(bitLength: number, read: (reader: this) => T): T {
    const outer = this.#end;
    const start = this.#take(bitLength);
    this.#position = start;
    this.#end = start + bitLength;
    try {
      const value = read(this);
      this.#position = this.#end;
      return value;
    } finally {
      this.#end = outer;
    }
  }

  /** Gives what `read` returns together with the bits that it consumed. */
  capture<T>(read: (reader: this) => T): Span<T> {
    const bitOffset = this.#position;
    const value = read(this);
    const length = this.#position - bitOffset;
    this.#position = bitOffset;
    return { value, bitOffset, bits: this.readBitString(length) };
  }

  /** Throws `trailing-data` when a whole byte of the input, or of the region, is unread. */
  expectEnd(): void {
    if (this.remainingBytes === 0) return;
    throw new CodecError('trailing-data', {
      expected: 'the end of the message',
      found: `${this.remainingBytes} more bytes`,
      bitOffset: this.#position,
    });
  }

  #take(count: number): number {
    const start = this.#position;
    if (!Number.isInteger(count) || count < 0) {
      throw new CodecError('malformed', {
        expected: 'a length of 0 or more',
        found: `${count} bits`,
        bitOffset: start,
      });
    }
    if (count > this.#end - start) {
      throw new CodecError('truncated', {
        expected: `${count} more bits`,
        found: `${this.#end - start}`,
        bitOffset: start,
      });
    }
    this.#position = start + count;
    return start;
  }
}
