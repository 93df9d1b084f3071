import { dbm0Of, powerOf } from '../level.js';
import {
  frequencyError,
  hann,
  measure,
  measurePair,
  rectangle,
  type Component,
} from '../spectrum.js';
import { COLUMNS, ROWS } from './keypad.js';

/** 30 ms: between the 23 ms that Q.24 rejects and the 40 ms that it accepts. */
export const SPAN = 240;
const HOP = 40;
const SHORT = /* @__PURE__ */ hann(SPAN - 2 * HOP);
const TAPERED = /* @__PURE__ */ hann(SPAN);
const FLAT = /* @__PURE__ */ rectangle(SPAN);

/** Q.24 accepts 1.5 % and rejects 3.5 %. */
const MAX_OFFSET = 0.025;
/** Hertz. A voice glides; an oscillator does not. */
const MAX_GLIDE = 6;
/** Q.24 accepts the row 8 dB above the column, and 4 dB below it. These are 10 dB and 6 dB. */
const MAX_ROW_EXCESS = 10;
const MAX_COLUMN_EXCESS = 4;
/** Of each tone. Q.24 accepts -25 dBm0 and rejects -55. */
export const MIN_POWER: number = /* @__PURE__ */ powerOf(-40);
const MIN_PURITY = 0.88;
/** A burst of 23 ms scores at most 0.68, and a steady one 1. */
const MIN_FILL = 0.8;

/** The true frequency near `nominal`, if three measurements, a hop apart, show a steady one. */
function steadyFrequency(
  nominal: number,
  a: Component,
  b: Component,
  c: Component,
): number | undefined {
  const early = frequencyError(a, b, HOP, nominal);
  const late = frequencyError(b, c, HOP, nominal);
  const error = (early + late) / 2;
  const steady = Math.abs(early - late) <= MAX_GLIDE && Math.abs(error) <= nominal * MAX_OFFSET;
  return steady ? nominal + error : undefined;
}

/** Whether the key's tones, alone or with a dial tone, are nearly all that there is. */
function isPure(span: Int16Array, power: number): boolean {
  let even = 0;
  let odd = 0;
  for (let i = 0; i < SPAN; i += 2) {
    even += Math.imul(span[i]!, span[i]!) * TAPERED[i]!;
    odd += Math.imul(span[i + 1]!, span[i + 1]!) * TAPERED[i + 1]!;
  }
  const total = (even + odd) / SPAN;
  if (power >= total * MIN_PURITY) return true;
  const american = measurePair(span, 0, TAPERED, 350, 440);
  const [european, japanese] = measurePair(span, 0, TAPERED, 425, 400);
  const dialTones = [
    american[0].power + american[1].power,
    american[1].power,
    european.power,
    japanese.power,
  ];
  return dialTones.some((dial) => Math.abs((power + dial) / total - 1) < 0.04);
}

/** Whether the tones are two harmonics of a pitch that also sounds, as in a high voice. */
function isVowel(span: Int16Array, low: number, high: number, power: number): boolean {
  for (let harmonic = 2; harmonic <= 4; harmonic++) {
    const pitch = low / harmonic;
    const mistuning = Math.abs((Math.round(high / pitch) * pitch) / high - 1);
    if (mistuning < 0.006 && measure(span, 0, TAPERED, pitch).power > power / 250) return true;
  }
  return false;
}

/** Checks that `key` sounds throughout `span`, within the limits of Q.24, and gives its level. */
export function verifyKey(span: Int16Array, key: number): number | undefined {
  const nominalLow = ROWS[key >> 2]!;
  const nominalHigh = COLUMNS[key & 3]!;
  const early = measurePair(span, 0, SHORT, nominalLow, nominalHigh);
  const middle = measurePair(span, HOP, SHORT, nominalLow, nominalHigh);
  const late = measurePair(span, 2 * HOP, SHORT, nominalLow, nominalHigh);
  const low = steadyFrequency(nominalLow, early[0], middle[0], late[0]);
  const high = low && steadyFrequency(nominalHigh, early[1], middle[1], late[1]);
  if (!low || !high) return undefined;

  const tapered = measurePair(span, 0, TAPERED, low, high);
  const row = tapered[0].power;
  const column = tapered[1].power;
  if (Math.min(row, column) < MIN_POWER) return undefined;
  if (row > column * MAX_ROW_EXCESS || column > row * MAX_COLUMN_EXCESS) return undefined;

  // A taper hardly sees the ends of the span, so a short burst measures less without one.
  const flat = measurePair(span, 0, FLAT, low, high);
  if (flat[0].power + flat[1].power < (row + column) * MIN_FILL) return undefined;
  const power = row + column;
  return isPure(span, power) && !isVowel(span, low, high, power) ? dbm0Of(power) : undefined;
}
