import type { BitString } from './bit-string.js';
import { CodecError, describeValue } from './error.js';
import { fromHex } from './hex.js';
import { BitReader, checkWidth, type Span } from './reader.js';

/**
 * Writes bits, most significant first, and bytes at any bit position. A value that does not fit
 * its width throws an `invalid-value` {@link CodecError}.
 */
export class BitWriter {
  #bytes: Uint8Array;
  readonly #grows: boolean;
  #position = 0;

  /** With a `buffer`, writes into it and throws `limit` when it is full. Without one, grows. */
  constructor(buffer?: Uint8Array) {
    this.#bytes = buffer ?? new Uint8Array(64);
    this.#grows = buffer === undefined;
  }

  /** Bits written so far. */
  get bitOffset(): number {
    return this.#position;
  }

  /** Whole bytes written so far. */
  get offset(): number {
    return Math.floor(this.#position / 8);
  }

  writeBit(bit: boolean): void {
    this.writeBits(bit ? 1 : 0, 1);
  }

  /** An unsigned integer of up to 53 bits. */
  writeBits(value: number, count: number): void {
    checkWidth(count, 53);
    if (!Number.isInteger(value) || value < 0 || value >= (count < 31 ? 1 << count : 2 ** count)) {
      throw this.#misfit(value, `an unsigned integer of ${count} bits`);
    }
    this.#reserve(count);
    if (count > 24) {
      const high = Math.floor(value / 0x1000000);
      this.writeBits(high, count - 24);
      this.#put(value - high * 0x1000000, 24);
    } else this.#put(value, count);
  }

  /** A two's complement integer of up to 53 bits. */
  writeSignedBits(value: number, count: number): void {
    const half = 2 ** (count - 1);
    if (!(value >= -half && value < half)) {
      throw this.#misfit(value, `a signed integer of ${count} bits`);
    }
    this.writeBits(value < 0 ? value + 2 * half : value, count);
  }

  /** An unsigned integer of any size. */
  writeBigBits(value: bigint, count: number): void {
    if (BigInt.asUintN(count, value) !== value) {
      throw this.#misfit(value, `an unsigned integer of ${count} bits`);
    }
    if (count === 0) return;
    const size = Math.ceil(count / 8);
    const hex = (value << BigInt(size * 8 - count)).toString(16).padStart(size * 2, '0');
    this.writeBitString({ bytes: fromHex(hex), length: count });
  }

  /** A two's complement integer of any size. */
  writeSignedBigBits(value: bigint, count: number): void {
    if (BigInt.asIntN(count, value) !== value) {
      throw this.#misfit(value, `a signed integer of ${count} bits`);
    }
    this.writeBigBits(BigInt.asUintN(count, value), count);
  }

  writeUint8(value: number): void {
    this.writeBits(value, 8);
  }

  writeUint16(value: number, littleEndian: boolean = false): void {
    this.#writeWord(value, 2, littleEndian);
  }

  writeUint32(value: number, littleEndian: boolean = false): void {
    this.#writeWord(value, 4, littleEndian);
  }

  writeBytes(bytes: Uint8Array): void {
    this.#reserve(bytes.length * 8);
    if (this.#position % 8 === 0) {
      this.#bytes.set(bytes, this.offset);
      this.#position += bytes.length * 8;
    } else for (const byte of bytes) this.#put(byte, 8);
  }

  writeBitString({ bytes, length }: BitString): void {
    checkWidth(length, bytes.length * 8);
    this.#reserve(length);
    const whole = Math.floor(length / 8);
    this.writeBytes(bytes.subarray(0, whole));
    if (length % 8 !== 0) this.#put(bytes[whole]! >>> (8 - (length % 8)), length % 8);
  }

  /** Writes zero bits up to the next multiple of `bits`. */
  align(bits: number = 8): void {
    const padding = (bits - (this.#position % bits)) % bits;
    this.writeBitString({ bytes: new Uint8Array(Math.ceil(padding / 8)), length: padding });
  }

  /** The position, for {@link reset} and {@link patchBits}. */
  mark(): number {
    return this.#position;
  }

  /** Discards what was written after `mark`. */
  reset(mark: number): void {
    checkWidth(mark, this.#position);
    this.#position = mark;
    if (mark % 8 !== 0) this.#bytes[this.offset]! &= 0xff00 >>> (mark % 8);
  }

  /** Overwrites `count` bits at `mark`, such as a length that was not known at the time. */
  patchBits(mark: number, value: number, count: number): void {
    checkWidth(mark, this.#position - count);
    if (!Number.isInteger(value) || value < 0 || value >= 2 ** count) {
      throw this.#misfit(value, `an unsigned integer of ${count} bits`).at({ bitOffset: mark });
    }
    for (let bit = mark + count - 1; bit >= mark; bit--, value = Math.floor(value / 2)) {
      const mask = 0x80 >>> (bit % 8);
      const index = Math.floor(bit / 8);
      this.#bytes[index] = (this.#bytes[index]! & ~mask) | (value % 2 === 1 ? mask : 0);
    }
  }

  /** Runs `write`, and puts before its output the number of bytes written, in `count` bits. */
  region(count: number, write: (writer: this) => void): void {
    const mark = this.#position;
    this.writeBits(0, count);
    write(this);
    this.writeBits(0, (8 - ((this.#position - mark - count) % 8)) % 8);
    this.patchBits(mark, (this.#position - mark - count) / 8, count);
  }

  /** Gives what `write` returns together with the bits that it wrote. */
  capture<T>(write: (writer: this) => T): Span<T> {
    const bitOffset = this.#position;
    const value = write(this);
    const reader = new BitReader(this.#bytes);
    reader.reset(bitOffset);
    return { value, bitOffset, bits: reader.readBitString(this.#position - bitOffset) };
  }

  /** What was written, padded with zero bits: a view of the caller's buffer, or else a copy. */
  finish(): Uint8Array {
    const size = Math.ceil(this.#position / 8);
    return this.#grows ? this.#bytes.slice(0, size) : this.#bytes.subarray(0, size);
  }

  #writeWord(value: number, size: number, littleEndian: boolean): void {
    this.writeBits(value, size * 8);
    if (!littleEndian) return;
    this.reset(this.#position - size * 8);
    for (let i = 0; i < size; i++) this.#put((value >>> (8 * i)) & 0xff, 8);
  }

  /** Up to 24 bits, into reserved space. Clears the rest of the last byte. */
  #put(value: number, count: number): void {
    if (count === 0) return;
    const used = this.#position % 8;
    let index = this.offset;
    const kept = used === 0 ? 0 : this.#bytes[index]! << 24;
    let word = kept | (value << (32 - used - count));
    for (let left = used + count; left > 0; left -= 8, word <<= 8) {
      this.#bytes[index++] = word >>> 24;
    }
    this.#position += count;
  }

  #reserve(count: number): void {
    const size = Math.ceil((this.#position + count) / 8);
    if (size <= this.#bytes.length) return;
    if (!this.#grows) {
      throw new CodecError('limit', {
        reason: `the buffer of ${this.#bytes.length} bytes is full`,
        expected: `at most ${this.#bytes.length} bytes`,
        found: `${size} bytes`,
        bitOffset: this.#position,
      });
    }
    const grown = new Uint8Array(Math.max(size, this.#bytes.length * 2));
    grown.set(this.#bytes);
    this.#bytes = grown;
  }

  #misfit(value: unknown, expected: string): CodecError {
    const found = describeValue(value);
    return new CodecError('invalid-value', { expected, found, bitOffset: this.#position });
  }
}
