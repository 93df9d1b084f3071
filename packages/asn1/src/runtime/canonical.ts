// X.690 11: what DER and CER demand of contents, and COER and CXER after them.

/** X.690 11.6. Neither of two complete encodings is a prefix of the other, so none is padded. */
export function compareEncodings(
  bytes: Uint8Array,
  a: number,
  aEnd: number,
  b: number,
  bEnd: number,
): number {
  for (; a < aEnd && b < bEnd; a++, b++) if (bytes[a] !== bytes[b]) return bytes[a]! - bytes[b]!;
  return aEnd - a - (bEnd - b);
}

/** X.690 8.3.2: whether the first of two or more octets of an integer says nothing. */
export const isPadded = (first: number, second: number): boolean =>
  second < 0x80 ? first === 0 : first === 0xff;

/** X.690 11.3, for contents that are a REAL in BER. */
export function isCanonicalReal(bytes: Uint8Array): boolean {
  const first = bytes[0];
  if (first === undefined || (first & 0xc0) === 0x40) return true;
  if (first < 0x80) {
    const text = new TextDecoder().decode(bytes.subarray(1));
    return first === 3 && /^-?[1-9]\d*(?<!0)\.E(?:\+0|-?[1-9]\d*)$/.test(text);
  }
  const isLong = (first & 3) === 3;
  const [start, size] = isLong ? [2, bytes[1]!] : [1, (first & 3) + 1];
  if (isLong ? size < 4 : size > 1 && isPadded(bytes[start]!, bytes[start + 1]!)) return false;
  return (first & 0x3c) === 0 && bytes[start + size] !== 0 && (bytes.at(-1)! & 1) === 1;
}

/** X.690 11.7 and 11.8: what a time should have been, when it is not canonical. */
export function canonicalTimeForm(text: string, generalized: boolean): string | undefined {
  if (!generalized) return /^\d{12}Z$/.test(text) ? undefined : 'a time as YYMMDDhhmmssZ';
  if (/^\d{14}(?:\.\d*[1-9])?Z$/.test(text)) return undefined;
  return 'a time as YYYYMMDDhhmmss[.f]Z, with no trailing zero in the fraction';
}
