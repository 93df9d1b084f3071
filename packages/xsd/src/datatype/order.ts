// The order of decimals, times and durations (part 2, 3.2). `NaN` means that neither comes first.
import type { DateTime, Duration } from '@x/xml';

const sign = <T>(a: T, b: T): number => (a < b ? -1 : a > b ? 1 : 0);

/** Compares two shortest numerals, exactly. */
export function compareDecimals(a: string, b: string): number {
  if (a === b) return 0;
  const rough = sign(Number(a), Number(b));
  if (rough !== 0) return rough;
  if (a.startsWith('-') !== b.startsWith('-')) return a.startsWith('-') ? -1 : 1;
  const whole = (numeral: string): number => `${numeral}.`.indexOf('.');
  const order = sign(whole(a), whole(b)) || sign(a, b);
  return a.startsWith('-') ? -order : order;
}

/** A point in time: whole seconds, and the digits of the rest without trailing zeros. */
export interface Instant {
  readonly seconds: bigint;
  readonly fraction: string;
  readonly zoned: boolean;
}

const floorDivide = (a: bigint, b: bigint): bigint => (a >= 0n ? a / b : (a - b + 1n) / b);

function withoutTrailingZeros(digits = ''): string {
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end);
}

/** The days to the first of a month, which counts from January of the year 0. */
function daysTo(months: bigint): bigint {
  // With years that start in March, the leap day comes last.
  const year = floorDivide(months - 2n, 12n);
  const leapDays = floorDivide(year, 4n) - floorDivide(year, 100n) + floorDivide(year, 400n);
  return year * 365n + leapDays + (153n * (months - 2n - year * 12n) + 2n) / 5n;
}

export function instantOf(value: DateTime): Instant {
  const { year = 2000, month = 1, day = 1, hour = 0, minute = 0, second = 0, timezone } = value;
  const days = daysTo(BigInt(year) * 12n + BigInt(month - 1)) + BigInt(day - 1);
  const hours = value.day === undefined ? hour % 24 : hour;
  const seconds = days * 86400n + BigInt((hours * 60 + minute - (timezone ?? 0)) * 60 + second);
  return { seconds, fraction: withoutTrailingZeros(value.fraction), zoned: timezone !== undefined };
}

/** 3.2.7.4: a local time may be in any zone, up to 14 hours from UTC. */
export function compareInstants(a: Instant, b: Instant): number {
  const shifted = (by: bigint): number =>
    sign(a.seconds + by, b.seconds) || sign(a.fraction, b.fraction);
  if (a.zoned === b.zoned) return shifted(0n);
  const order = shifted(50400n);
  return order === shifted(-50400n) ? order : NaN;
}

/** A duration as its two sizes and its direction. */
export interface Span {
  readonly direction: bigint;
  readonly months: bigint;
  readonly seconds: bigint;
  readonly fraction: string;
}

export function spanOf(duration: Duration): Span {
  const { years = 0, months: extra = 0, days = 0, hours = 0, minutes = 0 } = duration;
  const months = BigInt(years) * 12n + BigInt(extra);
  const seconds =
    ((BigInt(days) * 24n + BigInt(hours)) * 60n + BigInt(minutes)) * 60n +
    BigInt(duration.seconds ?? 0);
  const fraction = withoutTrailingZeros(duration.fraction);
  const isZero = months === 0n && seconds === 0n && fraction === '';
  return { direction: isZero ? 0n : duration.negative ? -1n : 1n, months, seconds, fraction };
}

/** 3.2.6.2: September 1696, February 1697, March 1903 and July 1903. */
const REFERENCE_MONTHS = [20360n, 20365n, 22838n, 22842n];

export function compareSpans(a: Span, b: Span): number {
  if (a.direction !== b.direction) return sign(a.direction, b.direction);
  const end = (span: Span, start: bigint): bigint =>
    daysTo(start + span.direction * span.months) * 86400n + span.direction * span.seconds;
  const byFraction = a.direction < 0n ? sign(b.fraction, a.fraction) : sign(a.fraction, b.fraction);
  const orders = REFERENCE_MONTHS.map((start) => sign(end(a, start), end(b, start)) || byFraction);
  return orders.every((order) => order === orders[0]) ? orders[0]! : NaN;
}
