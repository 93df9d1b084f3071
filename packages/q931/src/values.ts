import { CodecError, describeValue } from '@x/bitstream';

export function invalid(path: string, expected: string, value: unknown): CodecError {
  return new CodecError('invalid-value', { path, expected, found: describeValue(value) });
}

/** Gives `value` if it fits in `bits` bits. */
export function field(value: number, bits: number, path: string): number {
  const max = (1 << bits) - 1;
  if (typeof value === 'number' && (value & max) === value) return value;
  throw invalid(path, `an integer from 0 to ${max}`, value);
}

export function octets(value: Uint8Array, path: string): Uint8Array {
  if (value instanceof Uint8Array) return value;
  throw invalid(path, 'a Uint8Array', value);
}

export function truncated(path: string, needed: number, offset: number, end: number): CodecError {
  const expected = needed === 1 ? '1 byte' : `${needed} bytes`;
  return new CodecError('truncated', { path, offset, expected, found: String(end - offset) });
}

export const view = (bytes: Uint8Array, start: number, end: number): Uint8Array =>
  new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start);
