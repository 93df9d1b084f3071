// X.691 32.1, table 2: which encoding a time gets, from its property settings.
import { sharedSetting, type DateScale, type TimeSettings } from '@x/asn1/runtime';

/** Each has two rows: for years from 0 to 9999, and for the others. */
export const SCALES: readonly DateScale[] = ['C', 'Y', 'YM', 'YMD', 'YD', 'YW', 'YWD'];
export const ZONES: readonly string[] = ['L', 'Z', 'LD'];
const POINTS = ['Date', 'Time', 'Date-Time'];

export const FIRST_TIME_ROW = 15;
export const FIRST_FRACTION_ROW = 24;
export const DATE_TIME_ROW = 33;
export const FIRST_RECURRING_ROW = 44;
export const LAST_ROW = 53;

/** The ten rows of intervals, and again of recurring ones: the Interval-type and the SE-point. */
const INTERVALS = /* @__PURE__ */ ['SE', 'D', 'SD', 'DE'].flatMap((parts) =>
  (parts === 'D' ? [''] : POINTS).map((point) => ({ parts, point })),
);

/** The determining rows (32.11.1 to 32.11.3), and the n of a time's setting Fn. */
export interface Rows {
  main: number;
  date?: number | undefined;
  time?: number | undefined;
  digits?: number | undefined;
}

/** Which of start, duration and end the values of a row have, and what their points are. */
export function shapeOf(main: number): { parts: string; point: string } {
  if (main > DATE_TIME_ROW) return INTERVALS[(main - DATE_TIME_ROW - 1) % INTERVALS.length]!;
  return {
    parts: 'S',
    point: main === DATE_TIME_ROW ? 'Date-Time' : main < FIRST_TIME_ROW ? 'Date' : 'Time',
  };
}

type Alternatives = readonly TimeSettings[] | undefined;

function dateRow(settings: Alternatives): number | undefined {
  const scale = SCALES.indexOf(sharedSetting(settings, 'Date') as DateScale);
  const row = sharedSetting(settings, 'Year', (year) =>
    year === 'Basic' || year === 'Proleptic' ? '1' : '2',
  );
  return scale < 0 || row === undefined ? undefined : scale * 2 + Number(row);
}

function timeRow(settings: Alternatives): Pick<Rows, 'time' | 'digits'> {
  const [, fields, digits] =
    /^(H|HM|HMS)(?:F([1-9]\d*))?$/.exec(sharedSetting(settings, 'Time') ?? '') ?? [];
  const zone = ZONES.indexOf(sharedSetting(settings, 'Local-or-UTC') ?? '');
  if (!fields || zone < 0) return {};
  const first = digits ? FIRST_FRACTION_ROW : FIRST_TIME_ROW;
  return { time: first + (fields.length - 1) * 3 + zone, digits: Number(digits ?? 0) };
}

function intervalRow(settings: Alternatives, first: number): number | undefined {
  const [parts, point] = ['Interval-type', 'SE-point'].map((name) => sharedSetting(settings, name));
  const index = INTERVALS.findIndex(
    (row) => row.parts === parts && (parts === 'D' || row.point === point),
  );
  return index < 0 ? undefined : first + index;
}

function mainRow(settings: Alternatives): number | undefined {
  switch (sharedSetting(settings, 'Basic')) {
    case 'Date':
      return dateRow(settings);
    case 'Time':
      return timeRow(settings).time;
    case 'Date-Time':
      return DATE_TIME_ROW;
    case 'Interval':
      return intervalRow(settings, DATE_TIME_ROW + 1);
    case 'Rec-Interval':
      return intervalRow(settings, FIRST_RECURRING_ROW);
    default:
      return undefined;
  }
}

/** The rows that all values with these settings share, or `undefined` for the mixed encoding. */
export function rowsOf(settings: Alternatives): Rows | undefined {
  const main = mainRow(settings);
  if (main === undefined) return undefined;
  const { point } = shapeOf(main);
  const rows: Rows = { main };
  if (point.startsWith('Date') && (rows.date = dateRow(settings)) === undefined) return undefined;
  if (point.endsWith('Time') && !Object.assign(rows, timeRow(settings)).time) return undefined;
  return rows;
}
