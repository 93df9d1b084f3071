import { CodecError } from '@x/bitstream';

/** A cursor over part of a picture. It can look past the end, as variable-length codes need. */
export class Bits {
  position: number;
  readonly #bytes: Uint8Array;
  readonly #end: number;

  constructor(bytes: Uint8Array, start: number, end: number) {
    this.#bytes = bytes;
    this.position = start;
    this.#end = end;
  }

  /** At most 24 bits, with zeros past the end of the bytes. */
  peek(count: number): number {
    const [bytes, at] = [this.#bytes, this.position >>> 3];
    const word =
      ((bytes[at] ?? 0) << 24) |
      ((bytes[at + 1] ?? 0) << 16) |
      ((bytes[at + 2] ?? 0) << 8) |
      (bytes[at + 3] ?? 0);
    return (word << (this.position & 7)) >>> (32 - count);
  }

  read(count: number): number {
    const value = this.peek(count);
    if (this.position + count > this.#end) {
      throw new CodecError('truncated', {
        bitOffset: this.position,
        reason: 'the picture or GOB ends early',
      });
    }
    this.position += count;
    return value;
  }
}
