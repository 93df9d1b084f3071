import { CodecError, describeValue } from '@x/bitstream';
import { formatCallUri, parseCallUri } from '@x/call';
import type { AliasAddress } from './messages.js';
import { fromTransportAddress, toTransportAddress } from './transport-address.js';

/** An alias of any kind, or text that {@link toAlias} reads. */
export type Alias = string | AliasAddress;

export const SIGNALLING_PORT = 1720;

const DIGITS = /^[\d#*,]{1,128}$/;
const PREFIXED = /^(id|email|url|ip|e164|private):(.*)$/s;

export const isDialable = (text: string): boolean => DIGITS.test(text.replace(/^\+/, ''));

function checked(text: string, pattern: RegExp, expected: string): string {
  if (pattern.test(text)) return text;
  throw new CodecError('invalid-value', { path: 'alias', expected, found: describeValue(text) });
}

const ascii = (text: string): string =>
  checked(text, /^[ -~]{1,512}$/, '1 to 512 ASCII characters');
const digits = (text: string): string => checked(text, DIGITS, '1 to 128 of 0-9, #, * and comma');

export const h323Id = (text: string): AliasAddress => ({
  'h323-ID': checked(text, /^.{1,256}$/s, '1 to 256 characters'),
});

function publicNumber(text: string): AliasAddress {
  const publicTypeOfNumber = text.startsWith('+')
    ? { internationalNumber: null }
    : { unknown: null };
  const publicNumberDigits = digits(text.replace(/^\+/, ''));
  return { partyNumber: { e164Number: { publicTypeOfNumber, publicNumberDigits } } };
}

/**
 * Digits are `dialledDigits`, `+` and digits an international number, and other text an `h323-ID`,
 * unless it begins with `id:`, `email:`, `url:`, `ip:`, `e164:` or `private:`.
 */
export function toAlias(alias: Alias): AliasAddress {
  if (typeof alias !== 'string') return alias;
  if (DIGITS.test(alias)) return { dialledDigits: alias };
  const [, kind, text = alias] = PREFIXED.exec(alias) ?? [];
  switch (kind) {
    case 'email':
      return { 'email-ID': ascii(text) };
    case 'url':
      return { 'url-ID': ascii(text) };
    case 'e164':
      return publicNumber(text);
    case 'private': {
      const number = { privateTypeOfNumber: { unknown: null }, privateNumberDigits: digits(text) };
      return { partyNumber: { privateNumber: number } };
    }
    case 'ip': {
      const { host, port = SIGNALLING_PORT } = parseCallUri(`h323:${text}`);
      return { transportID: toTransportAddress({ host, port }) };
    }
    default:
      return kind === undefined && isDialable(text) ? publicNumber(text) : h323Id(text);
  }
}

/** The number in an alias that is one. */
export function aliasNumber(alias: AliasAddress): string | undefined {
  const { partyNumber: party, isupNumber: isup, mobileUIM } = alias;
  const international =
    party?.e164Number?.publicTypeOfNumber.internationalNumber === null ||
    isup?.e164Number?.natureOfAddress.internationalNumber === null;
  const mobile = mobileUIM?.['gsm-uim'] ?? mobileUIM?.['ansi-41-uim'];
  const either = party ?? isup;
  const number =
    alias.dialledDigits ??
    party?.e164Number?.publicNumberDigits ??
    party?.privateNumber?.privateNumberDigits ??
    (isup?.e164Number ?? isup?.privateNumber)?.address ??
    either?.dataPartyNumber ??
    either?.telexPartyNumber ??
    either?.nationalStandardPartyNumber ??
    mobile?.msisdn ??
    mobileUIM?.['ansi-41-uim']?.mdn ??
    mobileUIM?.['ansi-41-uim']?.min ??
    mobile?.imsi;
  return international ? `+${number!}` : number;
}

/** An alias as a person would write it, without its kind. Nothing for a kind that is not known. */
export function aliasText(alias: AliasAddress): string | undefined {
  const address = fromTransportAddress(alias.transportID);
  if (address) return formatCallUri({ scheme: 'h323', ...address }).slice('h323:'.length);
  // Some stacks send a C string's terminator too.
  const text = (alias['h323-ID'] ?? alias['url-ID'] ?? alias['email-ID'])?.split('\0', 1)[0];
  return text ?? aliasNumber(alias);
}
