// Controls, line and paragraph separators, and the marks that reorder text.
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Escapes whatever a terminal or a log would act on, so that remote text stays text. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Windows-1252 from 0x80 to 0x9F. Node's `TextDecoder` reads these as Latin-1 controls. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** Reads bytes as Windows-1252, the superset of Latin-1 that editors mean by that name. */
export function decodeWindows1252(bytes: Uint8Array): string {
  let text = '';
  for (let i = 0; i < bytes.length; i += 8192) {
    text += String.fromCharCode(...bytes.subarray(i, i + 8192));
  }
  return text.replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252[c.charCodeAt(0) - 0x80]!);
}

/**
 * Tells UTF-16 from the first two bytes: a byte-order mark, or an ASCII character with its zero.
 * Gives `undefined` for anything else.
 */
export function detectUtf16(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  const [first, second] = bytes;
  if (first === undefined || second === undefined) return undefined;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return undefined;
}

/**
 * Reads text as an editor saved it: UTF-8 or UTF-16, with or without a byte-order mark, and
 * Windows-1252 when the bytes are not UTF-8. A string only loses its byte-order mark.
 */
export function decodeText(input: Uint8Array | string): string {
  if (typeof input === 'string') return input.charCodeAt(0) === 0xfeff ? input.slice(1) : input;
  const utf16 = detectUtf16(input);
  if (utf16) return new TextDecoder(utf16).decode(input);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(input);
  } catch {
    const marked = input[0] === 0xef && input[1] === 0xbb && input[2] === 0xbf;
    return decodeWindows1252(marked ? input.subarray(3) : input);
  }
}
