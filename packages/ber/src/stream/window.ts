/** Bytes as they arrive: a stream, or any list of chunks. */
export type ByteSource = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** The part of a stream that is in memory. Its bytes are never overwritten. */
export class Window {
  bytes: Uint8Array = new Uint8Array(0);
  /** The offset of `bytes` in the stream. */
  base: number = 0;
  ended: boolean = false;
  readonly #chunks: AsyncIterator<Uint8Array> | Iterator<Uint8Array>;

  constructor(source: ByteSource) {
    this.#chunks =
      Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  }

  /** Drops the bytes before `from`, then reads on until `size` are in view or the stream ends. */
  async advance(from: number, size: number): Promise<void> {
    let bytes = this.bytes.subarray(from);
    let { length } = bytes;
    this.base += from;
    while (length < size && !this.ended) {
      const next = await this.#chunks.next();
      if (next.done) this.ended = true;
      else if (!(next.value instanceof Uint8Array))
        throw new TypeError('A chunk must be a Uint8Array');
      else {
        // Copied at once, as a source may fill the same buffer again.
        if (length + next.value.length > bytes.length) {
          const grown = new Uint8Array(length + Math.max(length, next.value.length));
          grown.set(bytes.subarray(0, length));
          bytes = grown;
        }
        bytes.set(next.value, length);
        length += next.value.length;
      }
    }
    this.bytes = bytes.subarray(0, length);
  }

  async close(): Promise<void> {
    if (!this.ended) await this.#chunks.return?.();
  }
}
