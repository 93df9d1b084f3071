import type { CallerId } from '@x/audio';
import type { Party } from '@x/call';

/** The most that ETSI EN 300 659 lets a number and a name have. */
const MAX_NUMBER = 20;
const MAX_NAME = 50;

/** What a telephone can show of any party: ASCII, with accents dropped. */
export function callerIdOf({ name = '', number = '', restricted }: Party, now: number): CallerId {
  const date = new Date(now);
  const dateTime = [date.getMonth() + 1, date.getDate(), date.getHours(), date.getMinutes()]
    .map((part) => String(part).padStart(2, '0'))
    .join('');
  if (restricted)
    return { type: 'callerId', dateTime, numberAbsent: 'private', nameAbsent: 'private' };
  const dialable = /^\+?[\d*# ().-]+$/.test(number);
  const digits = dialable ? number.replace(/[^\d*#]/g, '').slice(0, MAX_NUMBER) : '';
  // A SIP user or an H.323 alias is no number, but will do as a name.
  const shown = (name || (dialable ? '' : number))
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^ -~]/gu, '?')
    .slice(0, MAX_NAME);
  return {
    type: 'callerId',
    dateTime,
    ...(digits ? { number: digits } : { numberAbsent: 'unavailable' }),
    ...(shown ? { name: shown } : { nameAbsent: 'unavailable' }),
  };
}

export function partyOf(caller: CallerId | undefined): Party {
  return {
    ...(caller?.number !== undefined && { number: caller.number }),
    ...(caller?.name !== undefined && { name: caller.name }),
    ...(caller?.numberAbsent === 'private' && { restricted: true }),
  };
}
