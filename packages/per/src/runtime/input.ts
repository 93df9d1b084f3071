import { allocate, Context, copyBytes, wrongShape, type DecodeOptions } from '@x/asn1/runtime';
import type { CodecErrorDetails } from '@x/bitstream';
import { FRAGMENT } from './layout.js';
import { shiftBytes } from './shift.js';

/** Room for a 32-bit read that starts after the last byte. */
const PADDING = 8;
const USUAL_SIZE = 4096;
/** Keeps every bit position, and every sum of one and a length, a small integer. */
const MAX_SIZE = 1 << 27;
const SHORT = 32;
/** An input up to this size may have no buffer yet, and asking for one is slow. */
const INLINE = 64;
const NOTHING = /* @__PURE__ */ new Uint8Array(0);

/**
 * The bits of a message, and its length determinants. The input is copied to a padded buffer, so
 * that any field is one 32-bit read and is checked against the end afterwards. Fragments are put
 * together behind it.
 */
export class BitInput extends Context {
  bytes: Uint8Array = new Uint8Array(USUAL_SIZE);
  view: DataView = new DataView(this.bytes.buffer);
  /** Where the message, or the open type being read, ends. */
  end: number = 0;
  aligned: boolean = false;
  /** The last length read was that of a fragment, so another follows its items. */
  more: boolean = false;
  protected inputBits: number = 0;
  private input: Uint8Array = NOTHING;
  private used = 0;
  private readonly moved: { to: number; from: number }[] = [];
  /** For each run of fragments being read: where the message goes on after it. */
  protected readonly detours: { pos: number; end: number }[] = [];

  /** Starts on a message. */
  load(input: Uint8Array, aligned: boolean, options?: DecodeOptions): this {
    this.reset(options);
    if (!(input instanceof Uint8Array)) throw wrongShape(this, 'a Uint8Array', input);
    this.used = 0;
    this.reserve(input.length);
    this.bytes.set(input);
    this.input = input;
    this.aligned = aligned;
    this.end = this.inputBits = input.length * 8;
    return this;
  }

  /** Lets go of the message. */
  unload(): void {
    this.input = NOTHING;
    if (this.used < FRAGMENT / 8 && this.moved.length === 0) return;
    this.moved.length = this.detours.length = 0;
    if (this.bytes.length > 1 << 20) this.replaceBuffer(USUAL_SIZE);
  }

  /** The place in the input of a position, which may be among fragments put together. */
  offsetOf(position: number): number {
    while (position > this.inputBits) {
      const fragment = this.moved.findLast(({ to }) => to <= position);
      if (!fragment) return this.inputBits;
      position += fragment.from - fragment.to;
    }
    return position;
  }

  protected where(position: number): CodecErrorDetails {
    return { bitOffset: this.offsetOf(position) };
  }

  /** Throws, because `count` bits at `position` go past the end. */
  truncated(position: number, count: number): never {
    const left = Math.max(0, this.end - position);
    const whole = this.end === this.inputBits ? 'message' : 'enclosing length';
    const reason = `expected ${count} more bits, but the ${whole} ends after ${left}`;
    throw this.error(
      'truncated',
      { reason, expected: `${count} bits`, found: `${left} bits` },
      position,
    );
  }

  /** Moves past `count` bits, and gives where they start. */
  skip(count: number): number {
    const position = this.pos;
    if (count > this.end - position) this.truncated(position, count);
    this.pos = position + count;
    return position;
  }

  /** Up to 25 bits. */
  small(count: number): number {
    const position = this.skip(count);
    return count === 0
      ? 0
      : (this.view.getInt32(position >>> 3) << (position & 7)) >>> (32 - count);
  }

  /** An unsigned number of up to 53 bits. */
  bits(count: number): number {
    if (count <= 25) return this.small(count);
    this.pos = this.skip(count);
    return this.bits(count - 24) * 0x1000000 + this.small(24);
  }

  /** Up to 53 bits that were already found to be there. */
  peek(position: number, count: number): number {
    const saved = this.pos;
    this.pos = position;
    const value = this.bits(count);
    this.pos = saved;
    return value;
  }

  bit(): boolean {
    return this.small(1) === 1;
  }

  /** In the aligned variant, skips to an octet boundary. */
  align(): void {
    if (this.aligned) this.pos = (this.pos + 7) & -8;
  }

  /** A length with no upper bound (X.691 11.9.3.5 to 11.9.3.8). Sets {@link more}. */
  unboundedLength(): number {
    const start = this.aligned ? (this.pos + 7) & -8 : this.pos;
    const word = (this.view.getInt32(start >>> 3) << (start & 7)) >>> 16;
    if (word >= 0x8000 || start + 8 > this.end) return this.longLength(start, word);
    this.more = false;
    this.pos = start + 8;
    return word >>> 8;
  }

  /** The next `count` bits as bytes, with spare bits zero. */
  take(count: number): Uint8Array {
    const size = (count + 7) >>> 3;
    if (size > SHORT || size > this.limits.maxLength) return this.takeLong(count);
    const position = this.skip(count);
    const { view } = this;
    const bytes = new Uint8Array(size);
    for (let i = 0; i < size; i++)
      bytes[i] = view.getUint16((position >>> 3) + i) >>> (8 - (position & 7));
    if (count & 7) bytes[size - 1]! &= 0xff00 >>> (count & 7);
    return bytes;
  }

  protected checkLength(length: number): void {
    if (length > this.limits.maxLength) throw this.overLimit('maxLength', `a length of ${length}`);
  }

  private takeLong(count: number): Uint8Array {
    const size = (count + 7) >>> 3;
    this.checkLength(size);
    const position = this.skip(count);
    let bytes;
    if (position & 7) {
      bytes = allocate(size);
      shiftBytes(this.view, position, bytes, 0, size);
    } else if ((count & 7) === 0 && this.pos <= this.inputBits && size > INLINE) {
      return new Uint8Array(this.input.buffer, this.input.byteOffset + (position >>> 3), size);
    } else bytes = copyBytes(this.bytes, position >>> 3, size);
    if (count & 7) bytes[size - 1]! &= 0xff00 >>> (count & 7);
    return bytes;
  }

  private longLength(start: number, word: number): number {
    const first = word >>> 8;
    this.pos = start;
    this.more = first >= 0xc0;
    this.skip(first < 0x80 || this.more ? 8 : 16);
    if (!this.more) return word & 0x3fff;
    if (first >= 0xc1 && first <= 0xc4) return (first & 7) * FRAGMENT;
    const details = { expected: 'a fragment of 1 to 4 times 16K', found: `${first & 0x3f} times` };
    throw this.error('malformed', details, start);
  }

  /**
   * After the length of a first fragment, of `count` items of `unit` bits: moves to a copy of all
   * the fragments' items, and gives their number. Call {@link rejoin} after reading them.
   */
  protected gather(count: number, unit: number): number {
    // A byte apart, so that the end of one run is not the start of the next.
    const start = ++this.used;
    let total = 0;
    for (let more = true; more;) {
      more = this.more;
      total += count;
      const from = this.skip(count * unit);
      this.checkLength(unit === 1 ? total >>> 3 : total);
      const size = (count * unit + 7) >>> 3;
      const to = this.reserve(size);
      this.moved.push({ to: to * 8, from });
      if (from & 7) shiftBytes(this.view, from, this.bytes, to, size);
      else this.bytes.copyWithin(to, from >>> 3, (from >>> 3) + size);
      if (more) count = this.unboundedLength();
    }
    this.detours.push({ pos: this.pos, end: this.end });
    this.pos = start * 8;
    this.end = this.pos + total * unit;
    return total;
  }

  protected rejoin(): void {
    ({ pos: this.pos, end: this.end } = this.detours.pop()!);
  }

  private reserve(size: number): number {
    const start = this.used;
    this.used += size;
    if (this.used + PADDING > this.bytes.length) {
      if (this.used > MAX_SIZE) {
        throw this.error('limit', {
          expected: `at most ${MAX_SIZE} bytes, reassembled fragments included`,
          found: `${this.used}`,
        });
      }
      const old = this.bytes;
      this.replaceBuffer(Math.max(this.used + PADDING, old.length * 2));
      this.bytes.set(old);
    }
    return start;
  }

  private replaceBuffer(size: number): void {
    this.bytes = new Uint8Array(size);
    this.view = new DataView(this.bytes.buffer);
  }
}
