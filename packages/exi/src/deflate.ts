import { CodecError, limitError } from '@x/bitstream';
import { deflateRaw, Inflate } from 'pako';
import type { Deflate } from './runtime/stream/encoder.js';

/** What pako has, beyond its published types. */
interface Progress {
  readonly ended: boolean;
  readonly strm: { readonly next_in: number };
}

/** Raw DEFLATE (RFC 1951), for generated codecs with the `compression` option. */
export const deflate: Deflate = {
  deflate: (bytes) => deflateRaw(bytes),
  inflateAll(bytes, offset, limits) {
    const chunks: Uint8Array[] = [];
    let end = bytes.length;
    while (end > 0 && bytes[end - 1] === 0) end--;
    for (let at = 0, size = 0; at < end;) {
      const stream = new Inflate({ raw: true, chunkSize: 16384 }) as Inflate & Progress;
      const where = { offset: offset + at };
      stream.onData = (data) => {
        const chunk = data as Uint8Array;
        size += chunk.length;
        if (size > limits.maxInflatedBytes)
          throw limitError('maxInflatedBytes', limits, `inflating to ${size} bytes`, where);
        // A short chunk is a view that would keep a whole buffer.
        chunks.push(chunk.length < 16384 ? chunk.slice() : chunk);
      };
      stream.push(bytes.subarray(at));
      if (stream.err) {
        const found = `${stream.msg} (unless it is corrupt, it was likely written without compression)`;
        throw new CodecError('malformed', { expected: 'a DEFLATE stream', found, ...where });
      }
      if (!stream.ended) {
        const details = {
          expected: 'the rest of a DEFLATE stream',
          found: 'the end of the stream',
        };
        throw new CodecError('truncated', { ...details, bitOffset: (offset + bytes.length) * 8 });
      }
      at += stream.strm.next_in;
    }
    return chunks;
  },
};
