import { trimSpace } from '../characters.js';
import { badText, badValue } from './errors.js';
import { parseInteger } from './integer.js';

/** An `xs:duration`, with the parts that were written: `PT90M` is not turned into hours. */
export interface Duration {
  negative?: boolean;
  years?: number | bigint;
  months?: number | bigint;
  days?: number | bigint;
  hours?: number | bigint;
  minutes?: number | bigint;
  seconds?: number | bigint;
  /** The digits after the point of the seconds. */
  fraction?: string;
}

const PARTS = ['years', 'months', 'days', 'hours', 'minutes', 'seconds'] as const;
const DURATION =
  /^(-?)P(?!$)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?!$)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.(\d+))?S)?)?$/;

/** Reads an `xs:duration`. */
export function parseDuration(text: string): Duration {
  const match =
    DURATION.exec(trimSpace(text)) ?? badText('a duration such as P1Y2M3DT4H5M6S', text);
  const duration: Duration = match[1] === '-' ? { negative: true } : {};
  for (const [i, part] of PARTS.entries()) {
    const digits = match[i + 2];
    if (digits !== undefined) duration[part] = parseInteger(digits);
  }
  if (match[8] !== undefined) duration.fraction = match[8];
  return duration;
}

/** Writes an `xs:duration`. With no parts, it is `PT0S`. */
export function formatDuration(duration: Duration): string {
  if (Object(duration) !== duration) badValue('a duration', duration);
  const { fraction } = duration;
  if (fraction !== undefined && !/^\d+$/.test(fraction)) badValue('digits as fraction', fraction);
  const written = PARTS.map((part, i) => {
    const fractional = part === 'seconds' && fraction !== undefined;
    const count = duration[part] ?? (fractional ? 0 : undefined);
    if (count === undefined) return '';
    if ((typeof count !== 'bigint' && !Number.isSafeInteger(count)) || count < 0) {
      badValue(`a whole number of ${part}`, count);
    }
    return `${count}${fractional ? `.${fraction}` : ''}${'YMDHMS'[i]!}`;
  });
  const time = written.slice(3).join('');
  const all = written.slice(0, 3).join('') + (time && `T${time}`);
  return `${duration.negative ? '-' : ''}P${all || 'T0S'}`;
}
