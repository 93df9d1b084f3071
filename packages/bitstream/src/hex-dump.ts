import { CodecError } from './error.js';
import { fromHex, toHex } from './hex.js';
import { defaultLimits, limitError } from './limits.js';

/** Bytes in the layout of `hexdump -C`: an offset, sixteen bytes, and the same as text. */
export function hexDump(bytes: Uint8Array): string {
  let dump = '';
  for (let offset = 0; offset < bytes.length; offset += 16) {
    const row = bytes.subarray(offset, offset + 16);
    const hex = toHex(row).replace(/../g, (pair, at) => (at === 14 ? `${pair}  ` : `${pair} `));
    const text = String.fromCharCode(...row).replace(/[^ -~]/g, '.');
    dump += `${offset.toString(16).padStart(8, '0')}  ${hex.padEnd(49)} |${text}|\n`;
  }
  return dump;
}

interface Line {
  text: string;
  number: number;
}

const malformed = (line: number, expected: string, found: string, column?: number): CodecError =>
  new CodecError('malformed', { expected, found, line, column });

// An offset, then a colon (xxd, tcpdump) or a wide gap (Wireshark, hexdump -C), then the bytes.
const DUMP_ROW = /^\s*(?:0x)?([0-9a-f]{4,16})(?::\s+|\s{2,}|\t| (?=[0-9a-f]{2}(?: |$)))(\S.*)$/i;

/** Whether `text` is how a dump shows `hex` in its right-hand column, which may be trimmed. */
function isTextColumn(hex: string, text: string): boolean {
  const shown = String.fromCharCode(...fromHex(hex)).replace(/[^ -~]/g, '.');
  const squeeze = (s: string): string => s.replace(/[·]/g, '.').replace(/\s/g, '');
  return (
    squeeze(shown) === squeeze(text.replace(/^\s*[|>](.*)[|<]\s*$/, '$1')) ||
    squeeze(shown) === squeeze(text)
  );
}

/** The bytes of one row. The text column may itself look like hex, so it is matched, not guessed. */
function rowHex(body: string, line: number): string {
  let hex = '';
  let beforeGap: string | undefined;
  let end = 0;
  for (const match of body.matchAll(/(?:[0-9a-f]{2})+(?:\s+|$)/giy)) {
    hex += match[0].trim();
    end += match[0].length;
    if (hex.length > 512) break;
    if (end < body.length && isTextColumn(hex, body.slice(end))) return hex;
    if (/\s\s$|\t$/.test(match[0])) beforeGap = hex;
  }
  if (end === body.length) return hex;
  // The bytes were edited, or the column is in another character set.
  const rest = body.slice(end).replace(/^\|(.*)\|$/, '$1');
  if (beforeGap === hex && rest.replace(/\s/g, '').length <= hex.length / 2) return hex;
  throw malformed(line, 'hex bytes', JSON.stringify(body.slice(end, end + 20)));
}

function parseDump(lines: readonly Line[]): string {
  let hex = '';
  let previous = '';
  let base: number | undefined;
  let repeats = false;
  for (const { text, number } of lines) {
    if (text.trim() === '*') {
      repeats = previous !== '';
      continue;
    }
    const row = DUMP_ROW.exec(text) ?? /^\s*([0-9a-f]{4,16})$/i.exec(text);
    if (!row) throw malformed(number, 'a row of a hex dump', JSON.stringify(text.slice(0, 20)));
    const offset = parseInt(row[1]!, 16);
    base ??= offset;
    const missing = (offset - base) * 2 - hex.length;
    if (repeats && missing > 0) {
      if (offset - base > defaultLimits.maxLength) {
        throw limitError('maxLength', defaultLimits, `${offset - base} bytes`, { line: number });
      }
      hex += previous.repeat(Math.floor(missing / previous.length));
    }
    repeats = false;
    if (hex.length !== (offset - base) * 2) {
      throw malformed(number, `the offset ${(base + hex.length / 2).toString(16)}`, row[1]!);
    }
    previous = row[2] === undefined ? '' : rowHex(row[2], number);
    hex += previous;
  }
  return hex;
}

function isDump(lines: readonly Line[]): boolean {
  const [first, second] = lines.slice(0, 2).map(({ text }) => DUMP_ROW.exec(text));
  if (!first) return false;
  const offset = parseInt(first[1]!, 16);
  // `0000 12 34` could as well be four bytes; a second row or a colon or a wide gap settles it.
  if (/^\s*\w+(?::\s|\s\s|\t)/.test(first[0]) && offset === 0) {
    return first[0].includes(':') || /^[0-9a-f]{2}(?:\s|$)/i.test(first[2]!);
  }
  if (second) return [8, 16, 32].includes(parseInt(second[1]!, 16) - offset);
  if (offset === 0 && lines.length === 2 && lines[1]!.text.length === first[1]!.length) return true;
  return /[^0-9a-fx\s:,;\\-]/i.test(first[2]!) && offset % 8 === 0;
}

function parsePlain(lines: readonly Line[]): string {
  let hex = '';
  for (const { text, number } of lines) {
    for (const { 0: word, index } of text.matchAll(/\\?[^\s:,;"'{}[\]\\-]+/g)) {
      const digits = word.replace(/0x|\\x/gi, '');
      const bad = /[^0-9a-f]/i.exec(digits);
      if (bad) {
        const column = index + word.length - digits.length + bad.index + 1;
        throw malformed(number, 'hex digits', JSON.stringify(bad[0]), column);
      }
      const isWholeLine = word.length === text.trim().length;
      if (digits.length === 1 && word !== digits) hex += `0${digits}`;
      else if (digits.length % 2 === 0 || isWholeLine) hex += digits;
      else throw malformed(number, 'pairs of hex digits', JSON.stringify(word), index + 1);
    }
  }
  if (hex.length % 2 === 0) return hex;
  throw malformed(lines.at(-1)!.number, 'pairs of hex digits', 'an odd number of digits');
}

/**
 * Reads hex as people paste it: in either case, with spaces, colons, commas, `0x` or `\x`, or as
 * a dump from Wireshark, `xxd`, `tcpdump -X` or `hexdump -C`.
 */
export function parseHex(text: string): Uint8Array {
  if (/^(?:[0-9a-f]{2}){0,4096}$/i.test(text)) return fromHex(text);
  const lines = text
    .split(/\r\n|\r|\n/)
    .map((line, index) => ({ text: line.replace(/\u00a0/g, ' ').trimEnd(), number: index + 1 }))
    .filter((line) => line.text !== '');
  return fromHex(isDump(lines) ? parseDump(lines) : parsePlain(lines));
}
