import { CodecError } from '@x/bitstream';
import { badValue } from './errors.js';

/** How to write an integer. By default it has no plus sign and no leading zeros. */
export interface IntegerFormat {
  /** Most significant digits. A fraction is rounded; a longer integer or decimal is refused. */
  totalDigits?: number | undefined;
  /** Most digits before the point. 0 writes 0.3 as `.3`. A float moves the rest to its exponent. */
  integerMaxDigits?: number | undefined;
  /** Pads with leading zeros. */
  integerMinDigits?: number | undefined;
  /** Writes `+` before a number that is not negative. */
  signPresent?: boolean | undefined;
}

/** How to write a decimal, float or double. The exponent's settings apply to the last two. */
export interface NumberFormat extends IntegerFormat {
  /** Most digits after the point. Rounds half away from zero. */
  fractionDigits?: number | undefined;
  /** Pads with trailing zeros. */
  fractionMinDigits?: number | undefined;
  /** Writes the point even with nothing after it. */
  pointPresent?: boolean | undefined;
  /** Default `E`. */
  expSymbol?: 'E' | 'e' | undefined;
  /** The range of the exponent; the mantissa takes up the rest. Both 0 means no exponent. */
  expMinValue?: number | undefined;
  expMaxValue?: number | undefined;
  /** Pads the exponent with leading zeros. */
  expDigits?: number | undefined;
  /** Writes an exponent always. Otherwise only below 1E-6 and from 1E21. */
  expPresent?: boolean | undefined;
  /** Writes `+` before an exponent that is not negative. */
  expSignPresent?: boolean | undefined;
}

/** The exact number 0.`digits` × 10^`point`. No zero leads or trails, and zero has no digits. */
export interface Digits {
  negative: boolean;
  digits: string;
  point: number;
}

/** Reads a numeral that is known to be well formed, with or without an exponent. */
export function toDigits(numeral: string): Digits {
  const [, sign, whole = '', fraction = '', exponent = '0'] =
    /^([+-]?)(\d*)\.?(\d*)(?:e(.+))?$/i.exec(numeral)!;
  const all = whole + fraction;
  const first = all.search(/[1-9]/);
  if (first < 0) return { negative: sign === '-', digits: '', point: 0 };
  let end = all.length;
  while (all[end - 1] === '0') end--;
  const point = whole.length - first + Number(exponent);
  return { negative: sign === '-', digits: all.slice(first, end), point };
}

function round(number: Digits, keep: number): Digits {
  const { negative, digits, point } = number;
  if (keep >= digits.length) return number;
  const up = keep >= 0 && digits[keep]! >= '5';
  let end = Math.max(keep, 0);
  while (digits[end - 1] === (up ? '9' : '0')) end--;
  if (!up) return { negative, digits: digits.slice(0, end), point: end === 0 ? 0 : point };
  if (end === 0) return { negative, digits: '1', point: point + 1 };
  return { negative, digits: `${digits.slice(0, end - 1)}${Number(digits[end - 1]) + 1}`, point };
}

const MOST_DIGITS = 1_000_000;

function checkFormat(format: NumberFormat): void {
  for (const [name, value] of Object.entries(format) as [string, unknown][]) {
    const isCount = name.endsWith('Digits');
    if (value === undefined || !(isCount || /^expM..Value$/.test(name))) continue;
    const least = name === 'totalDigits' ? 1 : isCount ? 0 : -MOST_DIGITS;
    if (!Number.isInteger(value) || Number(value) < least || Number(value) > MOST_DIGITS) {
      badValue(`${name} to be an integer from ${least} to ${MOST_DIGITS}`, value);
    }
  }
  if (!/^[Ee]$/.test(format.expSymbol ?? 'E')) badValue('expSymbol E or e', format.expSymbol);
  for (const [least, most] of [
    ['fractionMinDigits', 'fractionDigits'],
    ['integerMinDigits', 'integerMaxDigits'],
    ['expMinValue', 'expMaxValue'],
  ] as const) {
    if ((format[least] ?? -Infinity) > (format[most] ?? Infinity)) {
      throw new CodecError('invalid-value', {
        reason: `the format's ${least} is over its ${most}`,
      });
    }
  }
}

function layOut({ negative, digits, point }: Digits, format: NumberFormat): string {
  const { integerMaxDigits = Infinity, integerMinDigits = 0, fractionMinDigits = 0 } = format;
  if (point > integerMaxDigits) badValue(`at most ${integerMaxDigits} integer digits`, point);
  const fraction = (point < 0 ? '0'.repeat(-point) + digits : digits.slice(point)).padEnd(
    fractionMinDigits,
    '0',
  );
  const least = Math.max(integerMinDigits, integerMaxDigits === 0 && fraction !== '' ? 0 : 1);
  const whole = (point > 0 ? digits.slice(0, point).padEnd(point, '0') : '').padStart(least, '0');
  const sign = negative ? '-' : format.signPresent ? '+' : '';
  return sign + whole + (fraction !== '' || format.pointPresent ? '.' : '') + fraction;
}

/** Writes an integer or a decimal, neither of which has a negative zero. */
export function formatFixed(exact: Digits, format: NumberFormat): string {
  checkFormat(format);
  const { totalDigits = Infinity, fractionDigits = Infinity } = format;
  // As the facet does, `totalDigits` counts the zeros between the point and the first digit.
  const places = Math.min(fractionDigits, Math.max(0, totalDigits - Math.max(exact.point, 0)));
  const number = round(exact, exact.point + places);
  if (number.point > totalDigits) badValue(`at most ${totalDigits} digits`, number.point);
  return layOut({ ...number, negative: number.negative && number.digits !== '' }, format);
}

function chooseExponent({ digits, point }: Digits, format: NumberFormat): number {
  const { integerMaxDigits = Infinity, expMinValue = -Infinity, expMaxValue = Infinity } = format;
  const plain = !format.expPresent && point > -6 && point <= Math.min(21, integerMaxDigits);
  const wanted = plain || digits === '' ? 0 : point - Math.min(1, integerMaxDigits);
  return Math.min(Math.max(wanted, expMinValue), expMaxValue);
}

/** Writes a finite float or double. */
export function formatFloating(exact: Digits, format: NumberFormat): string {
  checkFormat(format);
  const { totalDigits = Infinity, fractionDigits = Infinity } = format;
  const fitting = exact.point - chooseExponent(exact, format) + fractionDigits;
  const number = round(exact, Math.min(totalDigits, fitting));
  // Rounding up may have added a digit.
  const exponent = chooseExponent(number, format);
  const point = number.digits === '' ? 0 : number.point - exponent;
  const mantissa = layOut({ ...number, point }, format);
  if (exponent === 0 && !format.expPresent) return mantissa;
  const sign = exponent < 0 ? '-' : format.expSignPresent ? '+' : '';
  const size = String(Math.abs(exponent)).padStart(format.expDigits ?? 0, '0');
  return mantissa + (format.expSymbol ?? 'E') + sign + size;
}
