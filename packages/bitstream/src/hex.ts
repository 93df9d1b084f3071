import { CodecError } from './error.js';

const pairs = (digits: string): string[] =>
  Array.from({ length: 256 }, (_, byte) => digits[byte >>> 4]! + digits[byte & 15]!);

const LOWER = /* @__PURE__ */ pairs('0123456789abcdef');
const UPPER = /* @__PURE__ */ pairs('0123456789ABCDEF');

/** Bytes as unspaced hex, in lower case unless asked. */
export function toHex(bytes: Uint8Array, letterCase: 'lower' | 'upper' = 'lower'): string {
  const table = letterCase === 'upper' ? UPPER : LOWER;
  let hex = '';
  if (bytes.length <= 256) {
    for (let i = 0; i < bytes.length; i++) hex += table[bytes[i]!]!;
    return hex;
  }
  // Appending would hold a rope node for every byte.
  const digits = new Uint8Array(bytes.length * 2);
  for (let i = 0; i < digits.length; i++) digits[i] = table[bytes[i >>> 1]!]!.charCodeAt(i & 1);
  return new TextDecoder().decode(digits);
}

function digitAt(hex: string, index: number): number {
  const code = hex.charCodeAt(index);
  if (code >= 0x30 && code <= 0x39) return code - 0x30;
  const lower = code | 0x20;
  if (lower >= 0x61 && lower <= 0x66) return lower - 0x57;
  const found = index < hex.length ? JSON.stringify(hex[index]) : 'an odd number of digits';
  throw new CodecError('malformed', { expected: 'pairs of hex digits', found });
}

/** Reads unspaced hex in either case. For hex as people paste it, see `parseHex`. */
export function fromHex(hex: string): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(hex.length / 2));
  for (let i = 0; i < bytes.length; i++) {
    bytes[i] = (digitAt(hex, 2 * i) << 4) | digitAt(hex, 2 * i + 1);
  }
  return bytes;
}
