import { fromHex, toHex } from '@x/bitstream';
import { isSpace, trimSpace } from '../characters.js';
import { badText, badValue } from './errors.js';

const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const PAD = 0x3d;

const sextets = (): Int8Array =>
  Int8Array.from({ length: 128 }, (_, code) => BASE64.indexOf(String.fromCharCode(code)));
const SEXTETS = /* @__PURE__ */ sextets();

function requireBytes(value: unknown): void {
  if (!(value instanceof Uint8Array)) badValue('a Uint8Array', value);
}

/** Reads an `xs:hexBinary`. */
export const parseHexBinary = (text: string): Uint8Array => fromHex(trimSpace(text));

/** Writes an `xs:hexBinary`, in upper case. */
export function formatHexBinary(bytes: Uint8Array): string {
  requireBytes(bytes);
  return toHex(bytes, 'upper');
}

/** Reads an `xs:base64Binary`. White space may be anywhere; padding must be exact. */
export function parseBase64Binary(text: string): Uint8Array {
  const bytes = new Uint8Array(Math.floor((text.length * 3) / 4));
  let length = 0;
  let bits = 0;
  let count = 0;
  let padding = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    const sextet = code < 128 ? SEXTETS[code]! : -1;
    if (sextet >= 0 && padding === 0) {
      bits = (bits << 6) | sextet;
      count += 6;
      if (count >= 8) bytes[length++] = bits >>> (count -= 8);
    } else if (code === PAD) padding++;
    else if (!isSpace(code)) badText(padding > 0 ? 'no base64 after "="' : 'base64', text[i]!);
  }
  if (count === 6 || padding !== count / 2) badText('base64 in whole groups of four', text);
  if (bits & ((1 << count) - 1)) badText('base64 whose unused last bits are zero', text);
  return length === bytes.length ? bytes : bytes.slice(0, length);
}

/** Writes an `xs:base64Binary`, on one line. */
export function formatBase64Binary(bytes: Uint8Array): string {
  requireBytes(bytes);
  const codes = new Uint8Array(Math.ceil(bytes.length / 3) * 4);
  for (let i = 0, j = 0; i < bytes.length; i += 3, j += 4) {
    const left = bytes.length - i;
    const group =
      (bytes[i]! << 16) | (left > 1 ? bytes[i + 1]! << 8 : 0) | (left > 2 ? bytes[i + 2]! : 0);
    codes[j] = BASE64.charCodeAt(group >>> 18);
    codes[j + 1] = BASE64.charCodeAt((group >>> 12) & 63);
    codes[j + 2] = left > 1 ? BASE64.charCodeAt((group >>> 6) & 63) : PAD;
    codes[j + 3] = left > 2 ? BASE64.charCodeAt(group & 63) : PAD;
  }
  return new TextDecoder().decode(codes);
}
