import { CodecError, describeValue } from '@x/bitstream';

export const EMPTY: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

/** An unsigned big-endian integer of up to six bytes. */
export function readUnsigned(bytes: Uint8Array, at: number, size: number): number {
  let value = 0;
  for (let i = at; i < at + size; i++) value = value * 256 + bytes[i]!;
  return value;
}

export function writeUnsigned(bytes: Uint8Array, at: number, size: number, value: number): void {
  for (let i = at + size - 1; i >= at; i--, value >>>= 8) bytes[i] = value;
}

export function invalid(path: string, expected: string, value: unknown): CodecError {
  return new CodecError('invalid-value', { path, expected, found: describeValue(value) });
}

/** Gives `value` if it is an integer that fits in `bits`, of which there are at most 32. */
export function fit(value: number, bits: number, path: string): number {
  if (typeof value === 'number' && value >>> 0 === value && value < 2 ** bits) return value;
  throw invalid(path, `an integer from 0 to ${2 ** bits - 1}`, value);
}

export function need(bytes: Uint8Array, offset: number, size: number, path: string): void {
  if (offset + size <= bytes.length) return;
  const found = `${bytes.length - offset} bytes`;
  throw new CodecError('truncated', { path, offset, expected: `${size} bytes`, found });
}

/** Part of `bytes` as a plain `Uint8Array`, also when they are a Node `Buffer`. */
export const view = (bytes: Uint8Array, start: number, end: number = bytes.length): Uint8Array =>
  new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start);

const encoder = /* @__PURE__ */ new TextEncoder();
const decoder = /* @__PURE__ */ new TextDecoder();

export const utf8 = (text: string): Uint8Array => encoder.encode(text);

/** Peers written in C may send a string's terminator, and end their own strings at one. */
export function readText(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return decoder.decode(end < 0 ? bytes : bytes.subarray(0, end));
}

/** As much of `text` as fits in an element, cut between characters. */
export function clip(text: string | undefined): string | undefined {
  return text?.slice(0, encoder.encodeInto(text, new Uint8Array(255)).read);
}
