import { bitsPerCharacter } from './layout.js';

/** How the characters of a known-multiplier string become numbers (X.691 30.5.2 to 30.5.4). */
export class Alphabet {
  /** Bits a character. */
  readonly bits: number;
  /** The characters in words, for errors. */
  readonly description: string;
  /** Characters are numbered by their place in the alphabet, because their codes do not fit. */
  readonly indexed: boolean;
  /** Beyond the Basic Multilingual Plane, where a character is two code units. */
  readonly wide: boolean;
  readonly #ranges: readonly (readonly [number, number])[];
  readonly #codes = new Int32Array(256);
  readonly #values = new Int32Array(256);

  /** `ranges` are the permitted code points, ascending and inclusive. */
  constructor(
    ranges: readonly (readonly [number, number])[],
    aligned: boolean,
    description: string = 'a permitted character',
  ) {
    const last = ranges.at(-1)![1];
    this.bits = bitsPerCharacter(ranges, aligned);
    this.indexed = last >= 2 ** this.bits;
    this.wide = last > 0xffff;
    this.description = description;
    this.#ranges = ranges;
    for (let i = 0; i < 256; i++) {
      this.#codes[i] = this.#findCode(i);
      this.#values[i] = this.#findValue(i);
    }
  }

  /** The code point that a number stands for, or -1. */
  codeOf(value: number): number {
    return value < 256 ? this.#codes[value]! : this.#findCode(value);
  }

  /** The number for a code point, or -1. */
  valueOf(code: number): number {
    return code < 256 ? this.#values[code]! : this.#findValue(code);
  }

  #findCode(value: number): number {
    if (!this.indexed) return this.#findValue(value);
    for (const [min, max] of this.#ranges) {
      if (value <= max - min) return min + value;
      value -= max - min + 1;
    }
    return -1;
  }

  #findValue(code: number): number {
    let before = 0;
    for (const [min, max] of this.#ranges) {
      if (code >= min && code <= max) return this.indexed ? before + code - min : code;
      before += max - min + 1;
    }
    return -1;
  }
}
