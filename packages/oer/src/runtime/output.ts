import { Context, integerSize, type EncodeOptions } from '@x/asn1/runtime';
import type { CodecErrorDetails } from '@x/bitstream';

const SLAB_SIZE = 32768;
/** A message starts on a new slab when less than this is left. */
const USUAL_SIZE = 512;
const MAX_SIZE = 1 << 30;

/**
 * The octets of a message being written. Messages follow each other on a slab, and each is given
 * out as a view of it, which costs less than a copy. A message that outgrows the slab moves to a
 * new one, so a place in it is kept as a mark: its offset from the message's start.
 */
export class OctetOutput extends Context {
  bytes: Uint8Array = new Uint8Array(0);
  view: DataView = new DataView(this.bytes.buffer);
  /** The length of `bytes`. */
  room: number = 0;
  canonical: boolean = false;
  /** Reading it from `bytes` is a call into the engine. */
  private buffer: ArrayBufferLike = this.bytes.buffer;
  private origin = 0;

  /** Starts a message. */
  start(canonical: boolean, options?: EncodeOptions): this {
    this.reset(options);
    this.canonical = canonical;
    // A slab that was transferred to a worker has no length left, and is replaced here too.
    if (this.origin + USUAL_SIZE > this.bytes.length) this.replaceSlab(SLAB_SIZE);
    this.pos = this.origin;
    return this;
  }

  finish(): Uint8Array {
    const message = new Uint8Array(this.buffer, this.origin, this.pos - this.origin);
    this.origin = (this.pos + 7) & -8;
    if (this.bytes.length > 1 << 20) this.replaceSlab(SLAB_SIZE);
    return message;
  }

  protected where(position: number): CodecErrorDetails {
    return { offset: position - this.origin };
  }

  mark(): number {
    return this.pos - this.origin;
  }

  /** The place in `bytes` of a mark, until the next write. */
  protected indexOf(mark: number): number {
    return this.origin + mark;
  }

  /** Moves past `count` octets, and gives where in `bytes` they are. Read `bytes` afterwards. */
  reserve(count: number): number {
    if ((this.pos += count) > this.room) this.overflow(count);
    return this.pos - count;
  }

  octet(value: number): void {
    const index = this.reserve(1);
    this.bytes[index] = value;
  }

  /** A safe integer in `size` octets, as two's complement. It must fit. */
  number(value: number, size: number): void {
    this.store(this.reserve(size), value, size);
  }

  put(source: Uint8Array): void {
    const size = source.length;
    const to = this.reserve(size);
    const { bytes } = this;
    if (size < 24) for (let i = 0; i < size; i++) bytes[to + i] = source[i]!;
    else bytes.set(source, to);
  }

  /** X.696 8.6. */
  length(size: number): void {
    if (size < 0x80) {
      this.octet(size);
    } else {
      const count = integerSize(size, false);
      this.octet(0x80 | count);
      this.number(size, count);
    }
  }

  /** 30: starts an open type. Pass the result to {@link close} after writing the value. */
  open(): number {
    this.reserve(1);
    return this.mark();
  }

  close(start: number): void {
    const size = this.mark() - start;
    const count = size < 0x80 ? 0 : integerSize(size, false);
    if (count > 0) this.store(this.insert(start, count), size, count);
    this.bytes[this.indexOf(start) - 1] = count > 0 ? 0x80 | count : size;
  }

  /** Moves what follows `mark` on by `count` octets, and gives where in `bytes` the gap is. */
  protected insert(mark: number, count: number): number {
    const end = this.reserve(count);
    const index = this.indexOf(mark);
    this.bytes.copyWithin(index + count, index, end);
    return index;
  }

  private store(index: number, value: number, size: number): void {
    const { bytes } = this;
    for (let i = index + size - 1; i >= index; i--) {
      bytes[i] = value;
      value = (value | 0) === value ? value >> 8 : Math.floor(value / 256);
    }
  }

  /** Moves to a new slab, as the last `count` octets before the position do not fit this one. */
  overflow(count: number): void {
    const written = this.bytes.subarray(this.origin, this.pos - count);
    const size = written.length + count;
    if (size > MAX_SIZE)
      throw this.error('limit', { expected: `at most ${MAX_SIZE} bytes`, found: `${size}` });
    this.replaceSlab(Math.min(MAX_SIZE, Math.max(SLAB_SIZE, size + written.length)));
    this.bytes.set(written);
    this.pos = size;
  }

  private replaceSlab(size: number): void {
    this.bytes = new Uint8Array(size);
    this.buffer = this.bytes.buffer;
    this.view = new DataView(this.buffer);
    this.room = size;
    this.origin = 0;
  }
}
