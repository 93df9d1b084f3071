import { dbm0Of, powerOf } from '../level.js';
import { frequencyError, hann, measure, rectangle } from '../spectrum.js';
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
const DIAL_TONES = [[350, 440], [425]];

/** The true frequency of the steady tone near `nominal`, if there is one. */
function steadyFrequency(span: Int16Array, nominal: number): number | undefined {
  const middle = measure(span, HOP, SHORT, nominal).phase;
  const early = frequencyError(measure(span, 0, SHORT, nominal).phase, middle, HOP, nominal);
  const late = frequencyError(middle, measure(span, 2 * HOP, SHORT, nominal).phase, HOP, nominal);
  const error = (early + late) / 2;
  const steady = Math.abs(early - late) <= MAX_GLIDE && Math.abs(error) <= nominal * MAX_OFFSET;
  return steady ? nominal + error : undefined;
}

/** Checks that `key` sounds throughout `span`, within the limits of Q.24, and gives its level. */
export function verifyKey(span: Int16Array, key: number): number | undefined {
  const low = steadyFrequency(span, ROWS[key >> 2]!);
  const high = low && steadyFrequency(span, COLUMNS[key & 3]!);
  if (!low || !high) return undefined;

  const row = measure(span, 0, TAPERED, low).power;
  const column = measure(span, 0, TAPERED, high).power;
  if (Math.min(row, column) < MIN_POWER) return undefined;
  if (row > column * MAX_ROW_EXCESS || column > row * MAX_COLUMN_EXCESS) return undefined;

  // A taper hardly sees the ends of the span, so a short burst measures less without one.
  const flat = measure(span, 0, FLAT, low).power + measure(span, 0, FLAT, high).power;
  if (flat < (row + column) * MIN_FILL) return undefined;

  let total = 0;
  for (let i = 0; i < SPAN; i++) total += (span[i]! * span[i]! * TAPERED[i]!) / SPAN;
  const pure =
    row + column >= total * MIN_PURITY ||
    DIAL_TONES.some((tone) => {
      const dial = tone.reduce((sum, hertz) => sum + measure(span, 0, TAPERED, hertz).power, 0);
      return Math.abs((row + column + dial) / total - 1) < 0.04;
    });
  return pure ? dbm0Of(row + column) : undefined;
}
