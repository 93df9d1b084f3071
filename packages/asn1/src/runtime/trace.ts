import { CodecError, type Trace, type Tracer } from '@x/bitstream';
import type { BinaryCodec, EncodeOptions, TracingCodec } from './values.js';

/** Runs a decoder that reports to `tracer`, and keeps its fields whether or not it succeeds. */
export function collectTrace<T>(tracer: Tracer, decode: () => T): Trace<T> {
  try {
    return { fields: tracer.fields, value: decode() };
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    tracer.abandon(error.bitOffset ?? 0);
    return { fields: tracer.fields, error };
  }
}

/** Lengths are filled in after their contents, so an encoding is traced once it is complete. */
export function traceEncoding<T>(
  encode: BinaryCodec<T>['encode'],
  trace: TracingCodec<T>['trace'],
  value: T,
  options: EncodeOptions | undefined,
): Trace<T> & { bytes?: Uint8Array } {
  let bytes;
  try {
    bytes = encode(value, options);
  } catch (error) {
    if (error instanceof CodecError) return { fields: [], error };
    throw error;
  }
  // The caller has heard of each violation once already.
  return { ...trace(bytes, { limits: options?.limits, onViolation: () => undefined }), bytes };
}
