// The decisions of X.691 that reading, writing and generating must agree on.
import { addIntegers, integerSize, type Integer, type Ranges } from '@x/asn1/runtime';
import { bitsNeeded } from '@x/bitstream';

/** From this upper bound on, a length is encoded as if it had none (11.9.3.3). */
export const LARGE = 65536;

/** The unit of fragmentation (11.9.3.8). */
export const FRAGMENT = 16384;

/** How a whole number from 0 to `span` is laid out (11.5). */
export type NumberLayout =
  | { bits: number; align: boolean; lengthBits?: undefined }
  /** A count of octets, less one, and then those octets, aligned. */
  | { lengthBits: number };

export function numberLayout(span: Integer, aligned: boolean): NumberLayout {
  if (!aligned || span < 255) return { bits: bitsNeeded(span), align: false };
  if (span < LARGE) return { bits: span === 255 ? 8 : 16, align: true };
  return { lengthBits: bitsNeeded(integerSize(span, false) - 1) };
}

export const spanOf = (min: Integer, max: Integer): Integer => addIntegers(max, -min);

/**
 * Whether the aligned variant pads before a string of `unit`-bit items (16.9-11, 17.6-8,
 * 30.5.6-7). It does so before an empty one too, as asn1ct, pycrate and asn1tools do.
 */
export function isPadded(min: number, max: number, unit: number, isText: boolean): boolean {
  if (min === max) return max * unit > 16;
  return !isText || max * unit >= 16;
}

export function describeBounds(min: Integer, max: Integer): string {
  if (min === max) return String(min);
  return `${min === -Infinity ? 'MIN' : min}..${max === Infinity ? 'MAX' : max}`;
}

/** 30.5.2. An unconstrained UniversalString has 2^32 characters, however few Unicode assigns. */
export function bitsPerCharacter(alphabet: Ranges, aligned: boolean): number {
  const count = alphabet.reduce((sum, [min, max]) => sum + Number(max) - Number(min) + 1, 0);
  const least = count > 0x10ffff ? 32 : bitsNeeded(count - 1);
  return aligned ? 1 << bitsNeeded(Math.max(0, least - 1)) : least;
}
