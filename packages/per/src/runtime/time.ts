// X.691 32: the encoding types of times. See `TimeChannel` for how one function serves both ways.
import {
  clockFields,
  dateFields,
  durationFields,
  endsAgree,
  formatTime,
  fractionField,
  settingsOf,
  timeToWrite,
  type CalendarDate,
  type Integer,
  type Time,
  type TimeChannel,
  type TimeOfDay,
  type TimePoint,
  type TimeSettings,
} from '@x/asn1/runtime';
import type { PerReader } from './reader.js';
import {
  DATE_TIME_ROW,
  FIRST_FRACTION_ROW,
  FIRST_RECURRING_ROW,
  FIRST_TIME_ROW,
  LAST_ROW,
  rowsOf,
  SCALES,
  shapeOf,
  ZONES,
  type Rows,
} from './time-rows.js';
import type { PerWriter } from './writer.js';

/** The alternatives of YEAR-ENCODING (32.2.3). */
const YEARS = [
  [2005, 2020],
  [2021, 2276],
  [1749, 2004],
  [-Infinity, Infinity],
] as const;

function flag(channel: TimeChannel, value: boolean | undefined): boolean {
  return channel.flags(Number(value), 1) === 1;
}

/** The index of a CHOICE whose alternatives are the rows from `first` to `last`. */
function chooseRow(channel: TimeChannel, first: number, last: number, row?: number): number {
  const index = channel.flags((row ?? first) - first, 32 - Math.clz32(last - first));
  if (first + index <= last) return first + index;
  const expected = `a kind of time with an index below ${last - first + 1}`;
  throw channel.context.error('malformed', { expected, found: String(index) });
}

function yearField(channel: TimeChannel, row: number, year?: Integer): Integer {
  if (row % 2 === 0) return channel.number(year, -Infinity, Infinity);
  if (row === 1) return channel.number(year, 0, 99);
  const index = YEARS.findIndex(([min, max]) => year !== undefined && year >= min && year <= max);
  const [min, max] = YEARS[channel.flags(index, 2)]!;
  return channel.number(year, min, max);
}

/** 32.2. */
function dateOfRow(channel: TimeChannel, row: number, date?: CalendarDate): CalendarDate {
  const scale = SCALES[(row - 1) >>> 1]!;
  const year = yearField(channel, row, date?.year);
  return { scale, year, fields: dateFields(channel, scale, date?.fields) };
}

/** TIME-DIFFERENCE (32.3.3). */
function difference(channel: TimeChannel, ahead: number): number {
  const size = Math.abs(ahead);
  const hasMinutes = flag(channel, size % 60 > 0);
  const isBehind = flag(channel, ahead < 0);
  const hours = Number(channel.number(Math.floor(size / 60), 0, 15));
  const minutes = hours * 60 + (hasMinutes ? Number(channel.number(size % 60, 1, 59)) : 0);
  return isBehind ? 0 - minutes : minutes;
}

/** 32.3. */
function timeOfRow(
  channel: TimeChannel,
  row: number,
  digits: Integer,
  time?: TimeOfDay,
): TimeOfDay {
  const index = (row - FIRST_TIME_ROW) % 9;
  const zone = ZONES[index % 3];
  return {
    fields: clockFields(channel, Math.floor(index / 3) + 1, time?.fields),
    fraction: row < FIRST_FRACTION_ROW ? '' : fractionField(channel, digits, time?.fraction),
    zone: zone === 'L' || zone === 'Z' ? zone : difference(channel, Number(time?.zone)),
  };
}

/** TIME-TYPE (32.11.8). */
function mixedTime(channel: TimeChannel, rows?: Rows, time?: TimeOfDay): TimeOfDay {
  const hasDigits = flag(channel, Boolean(rows?.digits));
  const digits = hasDigits ? channel.number(rows?.digits, 1, Infinity) : 0;
  const row = chooseRow(channel, FIRST_TIME_ROW, DATE_TIME_ROW - 1, rows?.time);
  if (hasDigits === row >= FIRST_FRACTION_ROW) return timeOfRow(channel, row, digits, time);
  const expected = 'a number of digits for a fraction, and for nothing else';
  throw channel.context.error('malformed', { expected, found: hasDigits ? 'one' : 'none' });
}

/** 32.4 to 32.10: what a row has around its points. */
function partsOfRow(
  channel: TimeChannel,
  main: number,
  date: (value?: CalendarDate) => CalendarDate,
  clock: (value?: TimeOfDay) => TimeOfDay,
  value?: Time,
): Time {
  const { parts, point } = shapeOf(main);
  const transfer = (given?: TimePoint): TimePoint => ({
    date: point.startsWith('Date') ? date(given?.date) : undefined,
    time: point.endsWith('Time') ? clock(given?.time) : undefined,
  });
  const time: Time = {};
  if (main >= FIRST_RECURRING_ROW) {
    const count = value?.recurrences === 'Unlimited' ? undefined : value?.recurrences;
    const isCounted = flag(channel, count !== undefined);
    time.recurrences = isCounted ? channel.number(count, -Infinity, Infinity) : 'Unlimited';
  }
  if (parts.includes('S')) time.start = transfer(value?.start);
  if (parts.includes('D')) time.duration = durationFields(channel, value?.duration);
  if (parts.includes('E')) time.end = transfer(value?.end);
  return time;
}

function direct(channel: TimeChannel, rows: Rows, value?: Time): Time {
  return partsOfRow(
    channel,
    rows.main,
    (date) => dateOfRow(channel, rows.date!, date),
    (time) => timeOfRow(channel, rows.time!, rows.digits!, time),
    value,
  );
}

/** MIXED-ENCODING (32.11). */
function mixed(channel: TimeChannel, value?: Time): Time {
  const rows = value && rowsOf([settingsOf(value)]);
  const main = chooseRow(channel, 1, LAST_ROW, rows?.main);
  if (main < DATE_TIME_ROW) {
    const digits = main < FIRST_FRACTION_ROW ? 0 : channel.number(rows?.digits, 1, Infinity);
    return direct(channel, { main, date: main, time: main, digits: Number(digits) }, value);
  }
  return partsOfRow(
    channel,
    main,
    (date) => dateOfRow(channel, chooseRow(channel, 1, FIRST_TIME_ROW - 1, rows?.date), date),
    (time) => mixedTime(channel, rows, time),
    value,
  );
}

/** A value of a type whose values have one of the `settings`, in canonical notation. */
export function readTime(reader: PerReader, settings?: readonly TimeSettings[]): string {
  const channel: TimeChannel = {
    context: reader,
    flags: (_, count) => reader.small(count),
    number(_, min, max) {
      if (max !== Infinity) return reader.constrained(min, max);
      return min === -Infinity ? reader.unconstrained() : reader.semiConstrained(min);
    },
    count: (_, min, usual) =>
      reader.extensionBit() ? reader.unconstrained() : reader.constrained(min, usual),
  };
  const start = reader.pos;
  const rows = rowsOf(settings);
  const time = rows ? direct(channel, rows) : mixed(channel);
  if (endsAgree(time)) return formatTime(time);
  const expected = 'an interval whose ends have the same settings';
  throw reader.error('malformed', { expected, found: 'two kinds of point' }, start);
}

/** Writes a value of a type whose values have one of the `settings`. */
export function writeTime(
  writer: PerWriter,
  text: string,
  settings?: readonly TimeSettings[],
): void {
  const channel: TimeChannel = {
    context: writer,
    flags(value: number, count) {
      writer.small(value, count);
      return value;
    },
    number(value: Integer, min, max) {
      if (max !== Infinity) writer.constrained(value, min, max);
      else if (min === -Infinity) writer.unconstrained(value);
      else writer.semiConstrained(value, min);
      return value;
    },
    count(value: Integer, min, usual) {
      writer.bit(value > usual);
      return value > usual
        ? this.number(value, -Infinity, Infinity)
        : this.number(value, min, usual);
    },
  };
  const rows = rowsOf(settings);
  const time = timeToWrite(writer, text, rows, rowsOf);
  if (rows) direct(channel, rows, time);
  else mixed(channel, time);
}
