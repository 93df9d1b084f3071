import { blockRanges } from './blocks.js';

/** A set of code points, none of which is above `last`. */
export interface CharacterClass {
  readonly has: (code: number) => boolean;
  readonly last: number;
}

const LAST = 0x10ffff;

export const range = (first: number, last: number): CharacterClass => ({
  has: (code) => code >= first && code <= last,
  last,
});

export const union = (classes: readonly CharacterClass[]): CharacterClass => ({
  has: (code) => classes.some((set) => set.has(code)),
  last: classes.reduce((last, set) => Math.max(last, set.last), 0),
});

export const complement = (set: CharacterClass): CharacterClass => ({
  has: (code) => !set.has(code),
  last: LAST,
});

export const subtract = (set: CharacterClass, other: CharacterClass): CharacterClass => ({
  has: (code) => set.has(code) && !other.has(code),
  last: set.last,
});

export function matching(oneCharacter: RegExp, last: number = LAST): CharacterClass {
  return { has: (code) => oneCharacter.test(String.fromCodePoint(code)), last };
}

const CATEGORY = /^(?:L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?)$/;

/** The class that `\p{name}` stands for. */
export function property(name: string): CharacterClass | undefined {
  if (CATEGORY.test(name)) return matching(new RegExp(`\\p{${name}}`, 'u'));
  const ranges = /^Is[\w-]+$/.test(name) ? blockRanges(name.slice(2)) : undefined;
  return ranges && union(ranges.map(([first, last]) => range(first, last)));
}

/** The class that `\s`, `\i`, `\c`, `\d` or `\w` stands for, or in upper case its complement. */
export function multiCharacterEscape(letter: string): CharacterClass | undefined {
  if (/^[SICDW]$/.test(letter)) return complement(multiCharacterEscape(letter.toLowerCase())!);
  switch (letter) {
    case 's':
      return matching(/[ \t\n\r]/, 0x20);
    // XML 1.0 up to its fourth edition, which XSD 1.0 cites, derives these from categories.
    case 'i':
      return subtract(matching(/[\p{Ll}\p{Lu}\p{Lo}\p{Lt}\p{Nl}_:ʻ-ˁՙۥۦ℮]/u), notInNames());
    case 'c':
      return subtract(matching(/[\p{L}\p{Nl}\p{M}\p{Nd}_:.·\u0387\u06dd\u06de℮-]/u), notInNames());
    case 'd':
      return matching(/\p{Nd}/u);
    case 'w':
      return matching(/[^\p{P}\p{Z}\p{C}]/u);
    default:
      return undefined;
  }
}

const notInNames = (): CharacterClass =>
  union([matching(/[ªµº]/), range(0x20dd, 0x20e0), range(0xf900, LAST)]);
