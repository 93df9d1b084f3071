import { Fault } from '../diagnostics.js';
import type { TimeSettings } from '../model.js';
import { suggest } from '../runtime/suggest.js';
import type { Token } from '../syntax/lexer.js';

/** X.680 38.2, table 6. A final `n` stands for a number of digits. */
const PROPERTIES: ReadonlyMap<string, string> = new Map([
  ['Basic', 'Date Time Date-Time Interval Rec-Interval'],
  ['Date', 'C Y YM YMD YD YW YWD'],
  ['Year', 'Basic Proleptic Negative Ln'],
  ['Time', 'H HM HMS HFn HMFn HMSFn'],
  ['Local-or-UTC', 'L Z LD'],
  ['Interval-type', 'SE D SD DE'],
  ['SE-point', 'Date Time Date-Time'],
  ['Recurrence', 'Unlimited Rn'],
  ['Midnight', 'Start End'],
]);

/** The text after SETTINGS (X.680 51.10). */
export function parseSettings(at: Token, text: string): TimeSettings {
  const settings = new Map<string, string>();
  for (const pair of text.trim().split(/\s+/)) {
    const [, name, setting] = /^([^=]+)=([^=]+)$/.exec(pair) ?? [];
    if (name === undefined || setting === undefined)
      throw new Fault(at, 'expected settings such as "Basic=Date Date=YMD"');
    const known = PROPERTIES.get(name)?.split(' ');
    if (!known)
      throw new Fault(at, `a time has no property ${name}${suggest(name, PROPERTIES.keys())}`);
    if (setting.endsWith('n') || !known.includes(setting.replace(/[1-9]\d*$/, 'n')))
      throw new Fault(at, `${name} cannot be ${setting}: it is one of ${known.join(', ')}`);
    if (settings.has(name)) throw new Fault(at, `${name} is set twice`);
    settings.set(name, setting);
  }
  return Object.fromEntries(settings);
}
