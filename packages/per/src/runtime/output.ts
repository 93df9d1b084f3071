import { allocate, Context, type EncodeOptions } from '@x/asn1/runtime';
import type { CodecErrorDetails } from '@x/bitstream';
import { FRAGMENT } from './layout.js';

const USUAL_SIZE = 4096;
/** Keeps every bit position a small integer. */
const MAX_SIZE = 1 << 27;

/**
 * The bits of a message being written, and its length determinants. A field is one 32-bit store,
 * which keeps the bits before it in its first byte and zeroes what follows it.
 */
export class BitOutput extends Context {
  bytes: Uint8Array = new Uint8Array(USUAL_SIZE);
  view: DataView = new DataView(this.bytes.buffer);
  aligned: boolean = false;
  /** The last position at which a 32-bit store fits. */
  private room = (USUAL_SIZE - 8) * 8;

  /** Starts a message. */
  start(aligned: boolean, options?: EncodeOptions): this {
    this.reset(options);
    this.aligned = aligned;
    return this;
  }

  /** The complete encoding: whole octets, and at least one (X.691 11.1.3). */
  finish(): Uint8Array {
    const bytes = this.cut(0);
    if (this.bytes.length > 1 << 20) this.replaceBuffer(USUAL_SIZE);
    return bytes;
  }

  protected where(position: number): CodecErrorDetails {
    return { bitOffset: position };
  }

  /** From 1 to 25 bits. The value must fit. */
  small(value: number, count: number): void {
    const { pos } = this;
    if (pos > this.room) this.grow(0);
    const { view } = this;
    const kept = (view.getUint8(pos >>> 3) & (0xff00 >>> (pos & 7))) << 24;
    view.setInt32(pos >>> 3, kept | (value << (32 - count - (pos & 7))));
    this.pos = pos + count;
  }

  /** An unsigned number of up to 53 bits. The value must fit. */
  bits(value: number, count: number): void {
    if (count > 25) {
      this.bits(Math.floor(value / 0x1000000), count - 24);
      this.small(value & 0xffffff, 24);
    } else if (count > 0) this.small(value, count);
  }

  bit(value: boolean): void {
    this.small(value ? 1 : 0, 1);
  }

  /** In the aligned variant, pads to an octet boundary. */
  align(): void {
    if (this.aligned) this.pos = (this.pos + 7) & -8;
  }

  /** `count` bits of `source`, from its byte `start`. */
  put(source: Uint8Array, start: number, count: number): void {
    if (this.pos + count > this.room) this.grow(count);
    const { bytes, pos } = this;
    const size = count >>> 3;
    const shift = pos & 7;
    const to = pos >>> 3;
    if (shift !== 0) {
      let carry = bytes[to]! & (0xff00 >>> shift);
      for (let i = 0; i < size; i++) {
        const byte = source[start + i]!;
        bytes[to + i] = carry | (byte >>> shift);
        carry = byte << (8 - shift);
      }
      bytes[to + size] = carry;
    } else if (size < 24) for (let i = 0; i < size; i++) bytes[to + i] = source[start + i]!;
    else bytes.set(size === source.length ? source : source.subarray(start, start + size), to);
    this.pos = pos + size * 8;
    if (count & 7) this.small(source[start + size]! >>> (8 - (count & 7)), count & 7);
  }

  /**
   * A length with no upper bound (11.9.3.5 to 11.9.3.8). Gives how many of the `count` items to
   * write now; when that is 16K or more, another length must follow them.
   */
  unboundedLength(count: number): number {
    this.align();
    if (count < 0x80) this.small(count, 8);
    else if (count < FRAGMENT) this.small(0x8000 | count, 16);
    else {
      const blocks = Math.min(4, Math.floor(count / FRAGMENT));
      this.small(0xc0 | blocks, 8);
      return blocks * FRAGMENT;
    }
    return count;
  }

  /** `count` items of `unit` bits, each fragment after its length. */
  fragments(source: Uint8Array, count: number, unit: number): void {
    for (let done = 0, run = FRAGMENT; run >= FRAGMENT; done += run) {
      run = this.unboundedLength(count - done);
      this.put(source, (done * unit) >>> 3, run * unit);
    }
  }

  /** 11.2: starts an open type. Pass the result to {@link close} after writing the value. */
  open(): number {
    this.align();
    this.small(0, 8);
    return this.pos;
  }

  close(start: number): void {
    const size = this.pad(start);
    const index = (start - 8) >>> 3;
    const shift = start & 7;
    if (size < 0x80) {
      this.view.setUint16(index, this.view.getUint16(index) | (size << (8 - shift)));
    } else if (size < FRAGMENT) {
      // The contents move on by an octet, which leaves a copy of the zero length behind them.
      if (this.pos + 8 > this.room) this.grow(8);
      const before = this.bytes[index]!;
      this.bytes.copyWithin(index + 1, index, (this.pos + 7) >>> 3);
      this.pos += 8;
      const after = this.view.getUint32(index) & (0xffff >>> shift);
      this.view.setInt32(index, (before << 24) | ((0x8000 | size) << (16 - shift)) | after);
    } else {
      const contents = this.cut(start);
      this.pos = start - 8;
      this.fragments(contents, size, 8);
    }
  }

  /** Takes back what was written from `start`, and gives it as a complete encoding. */
  protected cut(start: number): Uint8Array {
    const size = this.pad(start);
    const { view, bytes: source } = this;
    const from = start >>> 3;
    const bytes = allocate(size);
    if (start & 7)
      for (let i = 0; i < size; i++) bytes[i] = view.getUint16(from + i) >>> (8 - (start & 7));
    else if (size < 48) for (let i = 0; i < size; i++) bytes[i] = source[from + i]!;
    else bytes.set(new Uint8Array(view.buffer, from, size));
    this.pos = start;
    return bytes;
  }

  /** Makes what was written from `start` whole octets, and gives their number. */
  private pad(start: number): number {
    const missing = this.pos === start ? 8 : (start - this.pos) & 7;
    if (missing > 0) this.small(0, missing);
    return (this.pos - start) >>> 3;
  }

  private grow(count: number): void {
    const size = Math.ceil((this.pos + count) / 8) + 16;
    if (size > MAX_SIZE)
      throw this.error('limit', { expected: `at most ${MAX_SIZE} bytes`, found: `${size}` });
    const old = this.bytes;
    this.replaceBuffer(Math.min(MAX_SIZE, Math.max(size, old.length * 2)));
    this.bytes.set(old);
  }

  private replaceBuffer(size: number): void {
    this.bytes = new Uint8Array(size);
    this.view = new DataView(this.bytes.buffer);
    this.room = (size - 8) * 8;
  }
}
