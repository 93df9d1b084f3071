import { textFromOctets } from '@x/asn1/runtime';
import { toHex } from '@x/bitstream';

const utf8 = /* @__PURE__ */ new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** TD.57 allows only ASCII. Other octets are read as UTF-8 if they are that, or else as Latin-1. */
export function textOf(value: unknown): string {
  if (!(value instanceof Uint8Array)) return '';
  let all = 0;
  for (let i = 0; i < value.length; i++) all |= value[i]!;
  try {
    if (all >= 0x80) return utf8.decode(value);
  } catch {
    // Not UTF-8.
  }
  return textFromOctets(value, 0, value.length);
}

/** BCD has the first digit in the high half of an octet, and F as a filler at the end. */
export function digitsOf(bytes: Uint8Array): string {
  const digits = toHex(bytes, 'upper');
  let end = digits.length;
  while (end > 0 && digits.charCodeAt(end - 1) === 0x46) end--;
  return digits.slice(0, end);
}
