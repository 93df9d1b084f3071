import { trimSpace } from '../characters.js';
import { badText, badValue } from './errors.js';
import { formatFloating, toDigits, type Digits, type NumberFormat } from './number-format.js';

/** Reads an `xs:double`. */
export function parseDouble(text: string): number {
  const numeral = trimSpace(text);
  if (/^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[Ee][+-]?\d+)?$/.test(numeral)) return Number(numeral);
  if (numeral === 'INF') return Infinity;
  if (numeral === '-INF') return -Infinity;
  return numeral === 'NaN' ? NaN : badText('a number, INF, -INF or NaN', text);
}

/** Halfway from the greatest float to 2^128, where rounding overflows. */
const OVERFLOW = 2 ** 128 - 2 ** 103;

/** The exact digits of a positive multiple of 2^-150, as every tie between two floats is. */
function exactDigits(tie: number): Digits {
  return toDigits(`${BigInt(tie * 2 ** 150) * 5n ** 150n}e-150`);
}

/** Reads an `xs:float`, to the nearest 32-bit value. */
export function parseFloat32(text: string): number {
  const double = parseDouble(text);
  const size = Math.abs(double);
  const near = Math.fround(size);
  const far = size === OVERFLOW ? Math.fround(size - 2 ** 103) : 2 * size - near;
  const isTie = size === OVERFLOW || (Number.isFinite(far) && Math.fround(far) === far);
  if (near === size || !isTie) return Math.fround(double);
  // Rounding to a double first has made a tie of what may not be one.
  const written = toDigits(trimSpace(text));
  const tie = exactDigits(size);
  if (written.digits === tie.digits) return Math.fround(double);
  const above =
    written.point === tie.point ? written.digits > tie.digits : written.point > tie.point;
  return Math.sign(double) * (above ? Math.max(near, far) : Math.min(near, far));
}

/** Writes an `xs:double`, with the fewest digits that read back as the same value. */
export function formatDouble(value: number, format?: NumberFormat): string {
  if (typeof value !== 'number') badValue('a number', value);
  if (!Number.isFinite(value)) return value > 0 ? 'INF' : value < 0 ? '-INF' : 'NaN';
  const numeral = Object.is(value, -0) ? '-0' : String(value);
  if (format !== undefined) return formatFloating(toDigits(numeral), format);
  return numeral.includes('e') ? numeral.replace(/e\+?/, 'E') : numeral;
}

/** Writes the nearest `xs:float`, with no more digits than it needs: 0.1 as `0.1`. */
export function formatFloat32(value: number, format?: NumberFormat): string {
  if (typeof value !== 'number') badValue('a number', value);
  const float = Math.fround(value);
  if (Number.isFinite(value) && !Number.isFinite(float)) badValue('a 32-bit float', value);
  if (float === 0 || !Number.isFinite(float)) return formatDouble(float, format);
  let precision = 1;
  while (parseFloat32(float.toPrecision(precision)) !== float) precision++;
  return formatDouble(Number(float.toPrecision(precision)), format);
}
