// XML Schema 1.0, part 2, sections 3.2.7 to 3.2.14.
import { CodecError, describeValue } from '@x/bitstream';
import { trimSpace } from '../characters.js';
import { badText, badValue } from './errors.js';
import { parseInteger } from './integer.js';

/** The XSD types that name a date, a time or part of one. */
export type DateTimeType =
  'dateTime' | 'date' | 'time' | 'gYearMonth' | 'gYear' | 'gMonthDay' | 'gMonth' | 'gDay';

/** The fields that a {@link DateTimeType} has, as written: nothing is moved to UTC. */
export interface DateTime {
  /** Never 0: the year before 1 is -1. */
  year?: number | bigint;
  month?: number;
  day?: number;
  /** 24 only in 24:00:00, the end of the day. */
  hour?: number;
  minute?: number;
  second?: number;
  /** The digits after the point of the seconds. */
  fraction?: string;
  /** Minutes east of UTC. Absent for local time. */
  timezone?: number;
}

const LAYOUTS: Readonly<Record<DateTimeType, string>> = {
  dateTime: 'YYYY-MM-DDThh:mm:ss',
  date: 'YYYY-MM-DD',
  time: 'hh:mm:ss',
  gYearMonth: 'YYYY-MM',
  gYear: 'YYYY',
  gMonthDay: '--MM-DD',
  gMonth: '--MM',
  gDay: '---DD',
};

const FIELDS = {
  YYYY: 'year',
  MM: 'month',
  DD: 'day',
  hh: 'hour',
  mm: 'minute',
  ss: 'second',
} as const;
const PLACEHOLDER = /YYYY|MM|DD|hh|mm|ss/g;

interface Form {
  readonly layout: string;
  readonly fields: readonly (typeof FIELDS)[keyof typeof FIELDS][];
  /** Captures the fields, the fraction and the time zone. */
  readonly syntax: RegExp;
}

const forms = /* @__PURE__ */ new Map<DateTimeType, Form>();

function formOf(type: DateTimeType): Form {
  let form = forms.get(type);
  if (form) return form;
  if (!Object.hasOwn(LAYOUTS, type)) badValue(Object.keys(LAYOUTS).join(', '), type);
  const layout = LAYOUTS[type];
  const body = layout.replace(PLACEHOLDER, (mark) =>
    mark === 'YYYY' ? '(-?(?:[1-9]\\d{4,}|\\d{4}))' : '(\\d\\d)',
  );
  const fraction = layout.endsWith('ss') ? '(?:\\.(\\d+))?' : '()';
  form = {
    layout,
    fields: layout.match(PLACEHOLDER)!.map((mark) => FIELDS[mark as keyof typeof FIELDS]),
    syntax: new RegExp(`^${body}${fraction}(Z|[+-]\\d\\d:[0-5]\\d)?$`),
  };
  forms.set(type, form);
  return form;
}

function daysIn(month: number, year: number | bigint): number {
  if (month !== 2) return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
  const cycle = typeof year === 'bigint' ? Number(year % 400n) : year % 400;
  return cycle % 4 === 0 && (cycle % 100 !== 0 || cycle === 0) ? 29 : 28;
}

function rangeFault(value: DateTime): string | undefined {
  const { year = 2000, month = 1, day = 1, hour = 0, minute = 0, second = 0 } = value;
  if (year === 0) return 'there is no year 0';
  if (month < 1 || month > 12) return `there is no month ${month}`;
  if (day < 1 || day > daysIn(month, year)) return `the month has no day ${day}`;
  if (hour > 24) return `there is no hour ${hour}`;
  if (hour === 24 && (minute > 0 || second > 0 || /[1-9]/.test(value.fraction ?? ''))) {
    return 'the day ends at 24:00:00';
  }
  if (minute > 59) return `there is no minute ${minute}`;
  if (second > 59) return `there is no second ${second}`;
  if (Math.abs(value.timezone ?? 0) > 14 * 60) return 'a time zone is at most 14:00 from UTC';
  return undefined;
}

function read(text: string, type: DateTimeType, code: 'malformed' | 'invalid-value'): DateTime {
  const { layout, fields, syntax } = formOf(type);
  const match = syntax.exec(trimSpace(text)) ?? badText(`a ${type} of the form ${layout}`, text);
  const value: DateTime = {};
  for (let i = 0; i < fields.length; i++) {
    const field = fields[i]!;
    if (field === 'year') value.year = parseInteger(match[i + 1]!);
    else value[field] = Number(match[i + 1]);
  }
  const fraction = match[fields.length + 1];
  const zone = match[fields.length + 2];
  if (fraction) value.fraction = fraction;
  if (zone) {
    const minutes = Number(zone.slice(1, 3)) * 60 + Number(zone.slice(4));
    value.timezone = zone.startsWith('-') ? 0 - minutes : minutes;
  }
  const fault = rangeFault(value);
  if (fault === undefined) return value;
  const found = describeValue(text);
  const reason = `${found} is not a ${type}: ${fault}`;
  throw new CodecError(code, { reason, expected: `a ${type}`, found });
}

/** Reads an `xs:dateTime`, or the given one of its kin. */
export function parseDateTime(text: string, type: DateTimeType = 'dateTime'): DateTime {
  return read(text, type, 'malformed');
}

const pad = (value: number | bigint, width: number): string => String(value).padStart(width, '0');

function formatField(value: DateTime, field: Form['fields'][number]): string {
  const number = value[field] ?? badValue(`the ${field}`, undefined);
  const whole = typeof number === 'bigint' || Number.isSafeInteger(number);
  if (!whole || (field !== 'year' && (number < 0 || number > 99))) badValue(`the ${field}`, number);
  if (field !== 'year') return pad(number, 2);
  return number < 0 ? `-${pad(-number, 4)}` : pad(number, 4);
}

function formatZone(minutes: number | undefined): string {
  if (minutes === undefined) return '';
  if (minutes === 0) return 'Z';
  const size = Math.abs(minutes);
  if (!Number.isInteger(minutes) || size > 14 * 60) badValue('a timezone of ±840 minutes', minutes);
  return `${minutes < 0 ? '-' : '+'}${pad(Math.floor(size / 60), 2)}:${pad(size % 60, 2)}`;
}

/** Writes an `xs:dateTime`, or the given one of its kin, from the fields that the type has. */
export function formatDateTime(value: DateTime, type: DateTimeType = 'dateTime'): string {
  if (Object(value) !== value) badValue(`the fields of a ${type}`, value);
  const { layout } = formOf(type);
  let text = layout.replace(PLACEHOLDER, (mark) =>
    formatField(value, FIELDS[mark as keyof typeof FIELDS]),
  );
  if (value.fraction !== undefined && layout.endsWith('ss')) {
    if (!/^\d+$/.test(value.fraction)) badValue('digits as fraction', value.fraction);
    text += `.${value.fraction}`;
  }
  text += formatZone(value.timezone);
  read(text, type, 'invalid-value');
  return text;
}
