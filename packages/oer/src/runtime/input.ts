import { Context, copyBytes, wrongShape, type DecodeOptions } from '@x/asn1/runtime';
import type { CodecError, CodecErrorDetails } from '@x/bitstream';
import { tagKey } from './tag.js';

/** From this size a view of the input is cheaper than a copy. */
const VIEW_SIZE = 48;
/** Up to this size, copying a message costs less than a DataView of its own. */
const COPY_SIZE = 1024;
const NOTHING = /* @__PURE__ */ new Uint8Array(0);

const octets = (count: number, more: string = ''): string =>
  `${count} ${more}byte${count === 1 ? '' : 's'}`;

/** The octets of a message, with its lengths and tags (X.696 8.6, 8.7). */
export class OctetInput extends Context {
  bytes: Uint8Array = NOTHING;
  readonly #copy = new Uint8Array(COPY_SIZE);
  readonly #copyView = new DataView(this.#copy.buffer);
  /** The same octets, for the numbers that generated code reads inline. */
  view: DataView = this.#copyView;
  /** Where the message, or the open type being read, ends. */
  end: number = 0;
  canonical: boolean = false;

  /** Starts on a message. */
  load(input: Uint8Array, canonical: boolean, options?: DecodeOptions): this {
    this.reset(options);
    if (!(input instanceof Uint8Array)) throw wrongShape(this, 'a Uint8Array', input);
    this.bytes = input;
    if (input.length <= COPY_SIZE) this.#copy.set(input);
    else this.view = new DataView(input.buffer, input.byteOffset, input.length);
    this.end = input.length;
    this.canonical = canonical;
    return this;
  }

  /** Lets go of the message. */
  unload(): void {
    this.bytes = NOTHING;
    this.view = this.#copyView;
  }

  /** Checks that the message has ended. */
  finish(): void {
    this.depth = 0;
    if (this.pos < this.end) this.excuse(this.trailing('the message'));
  }

  protected where(position: number): CodecErrorDetails {
    return { offset: position };
  }

  /** Throws, because `count` octets at `position` go past the end. */
  truncated(position: number, count: number): never {
    const left = this.end - position;
    const whole = this.end === this.bytes.length ? 'message' : 'enclosing length';
    const reason = `expected ${octets(count, 'more ')}, but the ${whole} ends after ${left}`;
    const details = { reason, expected: octets(count), found: octets(left) };
    throw this.error('truncated', details, position);
  }

  /** In COER, reports a form that only basic OER allows (31). */
  notCanonical(expected: string, found: string, position: number): void {
    if (this.canonical) this.excuse(this.error('non-canonical', { expected, found }, position));
  }

  /** Moves past `count` octets, and gives where they start. */
  skip(count: number): number {
    const position = this.pos;
    if (count > this.end - position) this.truncated(position, count);
    this.pos = position + count;
    return position;
  }

  /** An unsigned number, which is exact up to 2^53. */
  unsigned(size: number): number {
    let value = 0;
    for (let i = this.skip(size); i < this.pos; i++) value = value * 256 + this.bytes[i]!;
    return value;
  }

  /** The next `size` octets. */
  take(size: number): Uint8Array {
    const { bytes } = this;
    const start = this.skip(size);
    if (size < VIEW_SIZE) return copyBytes(bytes, start, size);
    return new Uint8Array(bytes.buffer, bytes.byteOffset + start, size);
  }

  /** 8.6: a length determinant, whose octets are all there. */
  length(): number {
    const start = this.skip(1);
    const first = this.bytes[start]!;
    const size = first < 0x80 ? first : this.longLength(start, first & 0x7f);
    if (size > this.end - this.pos) this.truncated(this.pos, size);
    if (size > this.limits.maxLength)
      throw this.overLimit('maxLength', `a length of ${size}`, start);
    return size;
  }

  /** 8.7: a tag, as `tagKey` gives it. */
  tag(): number {
    const start = this.skip(1);
    const first = this.bytes[start]!;
    if ((first & 63) !== 63) return first;
    let number = 0;
    for (let byte = 0x80; byte & 0x80 && number <= 0xffffffff;) {
      byte = this.bytes[this.skip(1)]!;
      number = number * 128 + (byte & 0x7f);
      if (number === 0) break;
    }
    if (number >= 63 && number <= 0xffffffff) return tagKey(first >>> 6, number);
    const found = number < 63 ? 'a number with more octets than it needs' : 'a number over 2^32';
    throw this.error('malformed', { expected: 'a tag', found }, start);
  }

  /** 30: enters an open type. Pass the result to {@link close} after reading the value. */
  open(): number {
    const outer = this.end;
    const size = this.length();
    this.end = this.pos + size;
    return outer;
  }

  close(outer: number): void {
    if (this.pos < this.end) this.excuse(this.trailing('the open type'));
    this.pos = this.end;
    this.end = outer;
  }

  protected trailing(what: string): CodecError {
    const found = octets(this.end - this.pos, 'more ');
    return this.error('trailing-data', { expected: `the end of ${what}`, found });
  }

  private longLength(start: number, count: number): number {
    if (count === 0)
      throw this.error('malformed', { expected: 'a length', found: 'one of no octets' }, start);
    const size = this.unsigned(count);
    if (size < 0x80 || this.bytes[start + 1] === 0)
      this.notCanonical('a length in the fewest octets', `${size} in ${count + 1}`, start);
    return size;
  }
}
