import { createBitString, setBit, testBit, type BitString } from '@x/bitstream';
import { badText, badValue } from './errors.js';

/** Each bit's name, with its index. */
export type NamedBits = Readonly<Record<string, number>>;

/** Reads a row of `0` and `1`, with white space anywhere. */
export function parseBitString(text: string): BitString {
  const digits = text.replace(/[ \t\n\r]+/g, '');
  if (/[^01]/.test(digits)) badText('the digits 0 and 1', text);
  const bits = createBitString(digits.length);
  for (let i = 0; i < digits.length; i++) if (digits[i] === '1') setBit(bits, i);
  return bits;
}

function requireBits(value: unknown): void {
  const { bytes, length = -1 } = (value ?? {}) as Partial<BitString>;
  const fits = bytes instanceof Uint8Array && length >= 0 && length <= bytes.length * 8;
  if (!fits || !Number.isInteger(length)) badValue('{ bytes, length } that agree', value);
}

/** Writes a row of `0` and `1`. */
export function formatBitString(bits: BitString): string {
  requireBits(bits);
  let text = '';
  for (let i = 0; i < bits.length; i++) text += testBit(bits, i) ? '1' : '0';
  return text;
}

/** Reads a list of the names of the set bits. The result ends at the last of them. */
export function parseNamedBits(text: string, names: NamedBits): BitString {
  const indexes = (text.match(/[^ \t\n\r]+/g) ?? []).map((name) =>
    Object.hasOwn(names, name)
      ? names[name]!
      : badText(`one of ${Object.keys(names).join(', ')}`, name),
  );
  const bits = createBitString(indexes.reduce((length, i) => Math.max(length, i + 1), 0));
  for (const index of indexes) setBit(bits, index);
  return bits;
}

/** Writes the names of the set bits. A set bit without a name is refused, not dropped. */
export function formatNamedBits(bits: BitString, names: NamedBits): string {
  requireBits(bits);
  const nameAt = new Map(Object.entries(names).map(([name, index]) => [index, name]));
  const words: string[] = [];
  for (let i = 0; i < bits.length; i++) {
    if (testBit(bits, i)) words.push(nameAt.get(i) ?? badValue('a bit that has a name', i));
  }
  return words.join(' ');
}
