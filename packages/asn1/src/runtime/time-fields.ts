// What PER (X.691 32) and OER (X.696 29) share of sending a time as numbers. Each layout is one
// function for both directions: it is given the value when writing, and gives it when reading.
import { describeValue } from '@x/bitstream';
import type { Integer, TimeSettings } from '../model.js';
import type { Context } from './context.js';
import { narrow } from './integer.js';
import { parseTime, settingsOf } from './time-settings.js';
import { DATE_FIELDS, MAX_TIME_LENGTH, type DateScale, type Duration, type Time } from './time.js';

/** A reader, which ignores each `value`, or a writer, which gives it back. */
export interface TimeChannel {
  readonly context: Context;
  /** Up to 8 presence bits. */
  flags(value: number | undefined, count: number): number;
  /** An INTEGER (min..max). An open end is an infinity. */
  number(value: Integer | undefined, min: number, max: number): Integer;
  /** An INTEGER (min..MAX) that is seldom above `usual`. */
  count(value: Integer | undefined, min: number, usual: number): Integer;
}

/** The fields after the year. */
export function dateFields(channel: TimeChannel, scale: DateScale, fields?: number[]): number[] {
  return DATE_FIELDS[scale].map((max, i) => Number(channel.number(fields?.[i], 1, max)));
}

/** The first `count` of hours, minutes and seconds. */
export function clockFields(channel: TimeChannel, count: number, fields?: number[]): number[] {
  return [24, 59, 60].slice(0, count).map((max, i) => Number(channel.number(fields?.[i], 0, max)));
}

/** The digits of a fraction, sent as a whole number. */
export function fractionField(channel: TimeChannel, digits: Integer, fraction?: string): string {
  const value = String(channel.count(fraction ? narrow(BigInt(fraction)) : undefined, 0, 999));
  if (digits > MAX_TIME_LENGTH) {
    const details = { expected: `at most ${MAX_TIME_LENGTH} digits`, found: describeValue(digits) };
    throw channel.context.error('limit', details);
  }
  if (value.length <= digits && !value.startsWith('-')) return value.padStart(Number(digits), '0');
  const expected = `a fraction of ${digits} digits`;
  throw channel.context.error('malformed', { expected, found: describeValue(value) });
}

const USUAL_DURATION = [31, 15, 63, 31, 31, 63, 63];

/** DURATION-INTERVAL-ENCODING. */
export function durationFields(channel: TimeChannel, duration?: Duration): Duration {
  const given = duration && [...duration.fields, duration.fraction || undefined];
  const present = channel.flags(
    given?.reduce<number>((bits, field) => (bits << 1) | Number(field !== undefined), 0),
    8,
  );
  const fields = USUAL_DURATION.map((usual, i) =>
    present & (0x80 >>> i) ? channel.count(duration?.fields[i], 0, usual) : undefined,
  );
  if ((present & 1) === 0) return { fields, fraction: '' };
  const digits = channel.count(duration?.fraction.length, 1, 3);
  return { fields, fraction: fractionField(channel, digits, duration?.fraction) };
}

/**
 * The parts of a time that is to be written in a `layout` that its type's settings chose. Even when
 * a violation is excused, it throws for a text that is no time, or would need another layout.
 */
export function timeToWrite<Layout>(
  context: Context,
  text: string,
  layout: Layout | undefined,
  layoutOf: (settings: readonly TimeSettings[]) => Layout | undefined,
): Time {
  const time = parseTime(text);
  const fits = (own: Time): boolean =>
    layout === undefined || JSON.stringify(layoutOf([settingsOf(own)])) === JSON.stringify(layout);
  if (time && fits(time)) return time;
  const expected = "a time that the type's encoding has room for";
  throw context.error('invalid-value', { expected, found: describeValue(text) });
}
