// The character classes of XML 1.0, fifth edition, sections 2.2 and 2.3.

const NC_START =
  'A-Z_a-z\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D' +
  '\\u2070-\\u218F\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}';
const NC_REST = '\\u0300-\\u036F\\-.0-9\\xB7\\u203F\\u2040';

const whole = (colon: string): RegExp =>
  new RegExp(`^[${colon}${NC_START}][${NC_REST}${colon}${NC_START}]*$`, 'u');
const nameCharacters = (): RegExp => new RegExp(`[${NC_REST}:${NC_START}]*`, 'uy');

const NAME = /* @__PURE__ */ whole(':');
const NC_NAME = /* @__PURE__ */ whole('');
const NAME_CHARACTERS = /* @__PURE__ */ nameCharacters();

/** Whether `text` is an XML `Name`. */
export const isName = (text: string): boolean => NAME.test(text);

/** Whether `text` is an `NCName`: a name without a colon. */
export const isNcName = (text: string): boolean => NC_NAME.test(text);

/** Whether `text` is an `Nmtoken`: one or more name characters. */
export const isNmtoken = (text: string): boolean =>
  text !== '' && endOfNameCharacters(text, 0) === text.length;

export function endOfNameCharacters(text: string, from: number): number {
  NAME_CHARACTERS.lastIndex = from;
  NAME_CHARACTERS.test(text);
  return NAME_CHARACTERS.lastIndex;
}

export const isSpace = (code: number): boolean =>
  code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0d;

export const isCharacter = (code: number): boolean =>
  code < 0x20
    ? isSpace(code)
    : code < 0xd800 || (code >= 0xe000 && code < 0xfffe) || (code > 0xffff && code <= 0x10ffff);

// Without the `u` flag the search is faster, so surrogate pairs are stepped over by hand.
const SUSPECT = /[^\t\n\r -\ud7ff\ue000-\ufffd]/g;

/** The index of the first character that XML cannot hold, or -1. */
export function findIllegalCharacter(text: string): number {
  SUSPECT.lastIndex = 0;
  while (SUSPECT.test(text)) {
    const index = SUSPECT.lastIndex - 1;
    if (text.codePointAt(index)! <= 0xffff) return index;
    SUSPECT.lastIndex++;
  }
  return -1;
}

export const codePointName = (code: number): string =>
  `U+${code.toString(16).toUpperCase().padStart(4, '0')}`;

export const illegalCharacter = (text: string, index: number): string =>
  `XML 1.0 does not allow the character ${codePointName(text.charCodeAt(index))}`;

/** Drops XML's four white space characters from both ends; `trim` would drop others too. */
export function trimSpace(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return end - start === text.length ? text : text.slice(start, end);
}

/** A copy of `text` that does not keep the chunk that it was cut from in memory. */
export function detach(text: string): string {
  // V8 copies substrings under 13 characters, and `join` always builds a new flat string.
  return text.length < 13 ? text : [text.slice(0, 1), text.slice(1)].join('');
}
