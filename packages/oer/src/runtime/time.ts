// X.696 29: times as numbers where the settings allow, and otherwise as text.
import {
  canonicalTime,
  clockFields,
  dateFields,
  durationFields,
  formatTime,
  fractionField,
  sharedSetting,
  timeToWrite,
  type CalendarDate,
  type Integer,
  type Time,
  type TimeChannel,
  type TimeOfDay,
  type TimeSettings,
} from '@x/asn1/runtime';
import { describeValue } from '@x/bitstream';
import type { OerReader } from './reader.js';
import type { OerWriter } from './writer.js';

/** A date, a time of day, both, or with neither a duration. */
interface Layout {
  date?: 'Y' | 'YM' | 'YMD' | undefined;
  time?: { fields: number; digits: number; zone: string } | undefined;
}

type Alternatives = readonly TimeSettings[] | undefined;

function dateLayout(settings: Alternatives): Layout['date'] {
  const scale = sharedSetting(settings, 'Date');
  return scale === 'Y' || scale === 'YM' || scale === 'YMD' ? scale : undefined;
}

function timeLayout(settings: Alternatives): Layout['time'] {
  const accuracy = /^(?:H|HM|HMS(?:F([1-9]\d*))?)$/.exec(sharedSetting(settings, 'Time') ?? '');
  const zone = sharedSetting(settings, 'Local-or-UTC');
  if (!accuracy || zone === undefined) return undefined;
  return { fields: Math.min(3, accuracy[0].length), digits: Number(accuracy[1] ?? 0), zone };
}

/** The optimised encoding that all values with these settings share, if there is one. */
function layoutOf(settings: Alternatives): Layout | undefined {
  const [date, time] = [dateLayout(settings), timeLayout(settings)];
  switch (sharedSetting(settings, 'Basic')) {
    case 'Date':
      return date && { date };
    case 'Time':
      return time && { time };
    case 'Date-Time':
      return date && time && { date, time };
    case 'Interval':
      return sharedSetting(settings, 'Interval-type') === 'D' ? {} : undefined;
    default:
      return undefined;
  }
}

/** See `TimeChannel` for how one function serves both ways. */
function optimised(channel: TimeChannel, layout: Layout, value?: Time): Time {
  if (!layout.date && !layout.time) return { duration: durationFields(channel, value?.duration) };
  const date = (scale: CalendarDate['scale'], given?: CalendarDate): CalendarDate => ({
    scale,
    year: channel.number(given?.year, -Infinity, Infinity),
    fields: dateFields(channel, scale, given?.fields),
  });
  const time = ({ fields, digits, zone }: Layout['time'] & {}, given?: TimeOfDay): TimeOfDay => ({
    fields: clockFields(channel, fields, given?.fields),
    fraction: digits === 0 ? '' : fractionField(channel, digits, given?.fraction),
    zone:
      zone === 'L' || zone === 'Z' ? zone : Number(channel.number(Number(given?.zone), -900, 900)),
  });
  return {
    start: {
      date: layout.date && date(layout.date, value?.start?.date),
      time: layout.time && time(layout.time, value?.start?.time),
    },
  };
}

/** A value of a type whose values have one of the `settings`. Generated code checks it. */
export function readTime(reader: OerReader, settings?: readonly TimeSettings[]): string {
  const start = reader.pos;
  const layout = layoutOf(settings);
  if (!layout) {
    const text = reader.utf8();
    const canonical = reader.canonical ? canonicalTime(text) : text;
    if (canonical !== text)
      reader.notCanonical(describeValue(canonical), describeValue(text), start);
    return text;
  }
  const channel: TimeChannel = {
    context: reader,
    flags: () => reader.unsigned(1),
    number: (_, min, max) =>
      max === Infinity ? reader.integer(true) : reader.fixedInteger(min < 0 ? 2 : 1, min < 0),
    count: () => reader.integer(false),
  };
  const time = optimised(channel, layout);
  const text = formatTime(time);
  if (time.duration && reader.canonical && canonicalTime(text) !== text)
    reader.notCanonical('a duration with no zero before its last field', text, start);
  return text;
}

/** Writes a value of a type whose values have one of the `settings`. */
export function writeTime(
  writer: OerWriter,
  text: string,
  settings?: readonly TimeSettings[],
): void {
  const layout = layoutOf(settings);
  if (!layout) {
    writer.utf8(writer.canonical ? canonicalTime(text) : text);
    return;
  }
  const channel: TimeChannel = {
    context: writer,
    flags(value: number) {
      writer.octet(value);
      return value;
    },
    number(value: Integer, min, max) {
      if (max === Infinity) writer.integer(value, true);
      else writer.fixedInteger(value, min < 0 ? 2 : 1);
      return value;
    },
    count(value: Integer) {
      writer.integer(value, false);
      return value;
    },
  };
  optimised(channel, layout, timeToWrite(writer, text, layout, layoutOf));
}
