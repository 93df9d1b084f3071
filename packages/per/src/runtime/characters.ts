// The characters of a known-multiplier string (X.691 30.5).
import { CHUNK, codeUnits, describeCharacter, fromCodeUnits } from '@x/asn1/runtime';
import type { Alphabet } from './alphabet.js';
import type { BitInput } from './input.js';
import type { BitOutput } from './output.js';

/** A character at a time, for wide ones and for those outside the alphabet. */
function readCarefully(
  input: BitInput,
  alphabet: Alphabet,
  position: number,
  count: number,
): string {
  const { bits, description: expected } = alphabet;
  let text = '';
  let isReported = false;
  for (let i = 0; i < count; i++, position += bits) {
    const value = input.peek(position, bits);
    let code = alphabet.codeOf(value);
    if (code < 0) {
      if (alphabet.indexed || value > 0x10ffff) {
        throw input.error('malformed', { expected, found: `character number ${value}` }, position);
      }
      if (!isReported)
        input.excuse(
          input.error('constraint', { expected, found: describeCharacter(value) }, position),
        );
      isReported = true;
      code = value;
    }
    if (alphabet.wide && code >= 0xd800 && code <= 0xdfff)
      throw input.error('malformed', { expected, found: describeCharacter(code) }, position);
    text += String.fromCodePoint(code);
  }
  return text;
}

export function readCharacters(input: BitInput, alphabet: Alphabet, count: number): string {
  const { bits } = alphabet;
  const start = input.skip(count * bits);
  if (alphabet.wide || bits === 0) return readCarefully(input, alphabet, start, count);
  const { view } = input;
  let position = start;
  let text = '';
  for (let done = 0; done < count; done += CHUNK) {
    const units = codeUnits(Math.min(CHUNK, count - done));
    let all = 0;
    for (let i = 0; i < units.length; i++, position += bits) {
      all |= units[i] = alphabet.codeOf(
        (view.getInt32(position >>> 3) << (position & 7)) >>> (32 - bits),
      );
    }
    if (all < 0) return readCarefully(input, alphabet, start, count);
    text += fromCodeUnits(units);
  }
  return text;
}

/** Reports the first character outside the alphabet, and throws if any has no encoding. */
function excuseCharacters(output: BitOutput, alphabet: Alphabet, text: string): void {
  const codes = alphabet.wide
    ? Array.from(text, (c) => c.codePointAt(0)!)
    : text.split('').map((c) => c.charCodeAt(0));
  const strangers = codes.filter((code) => alphabet.valueOf(code) < 0);
  const unfit = strangers.find((code) => alphabet.indexed || code >= 2 ** alphabet.bits);
  const error = output.error('constraint', {
    expected: alphabet.description,
    found: describeCharacter(unfit ?? strangers[0]!),
  });
  if (unfit !== undefined) throw error;
  output.excuse(error);
}

/** Writes `count` characters from code unit `index`, and gives the index after them. */
export function writeCharacters(
  output: BitOutput,
  alphabet: Alphabet,
  text: string,
  index: number,
  count: number,
): number {
  const { bits, wide } = alphabet;
  const first = index;
  let isExcused = false;
  // Narrow characters are gathered, so that one store writes several.
  let word = 0;
  let filled = 0;
  for (let i = 0; i < count; i++) {
    const code = wide ? text.codePointAt(index)! : text.charCodeAt(index);
    index += code > 0xffff ? 2 : 1;
    let value = alphabet.valueOf(code);
    if (value < 0) {
      if (!isExcused) excuseCharacters(output, alphabet, text.slice(first));
      isExcused = true;
      value = code;
    }
    if (filled + bits > 25) {
      output.bits(word, filled);
      word = filled = 0;
    }
    word = (word << bits) | value;
    filled += bits;
  }
  output.bits(word, filled);
  return index;
}
