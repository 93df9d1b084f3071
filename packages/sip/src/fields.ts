import { CodecError, describeValue } from '@x/bitstream';

/** Names are in lower case and values unquoted. One with no value has the empty string. */
export type SipParameters = ReadonlyMap<string, string>;

/** The value of From, To, Contact, Route and their kin. */
export interface NameAddress {
  readonly name: string | undefined;
  /** As written, with its escapes. */
  readonly uri: string;
  readonly parameters: SipParameters;
}

export interface Via {
  readonly host: string;
  readonly port: number | undefined;
  readonly parameters: SipParameters;
}

export const badField = (expected: string, found: string): CodecError =>
  new CodecError('malformed', { expected, found: describeValue(found) });

/** Splits at each `separator` that is outside quotes and angle brackets. Empty items are left out. */
export function splitList(text: string, separator: string = ','): string[] {
  if (!text.includes(separator)) return text === '' ? [] : [text.trim()];
  const items: string[] = [];
  let [start, closer] = [0, ''];
  for (let i = 0; i < text.length; i++) {
    const character = text[i];
    if (closer === '"' && character === '\\') i++;
    else if (closer !== '') closer = character === closer ? '' : closer;
    else if (character === '"' || character === '<') closer = character === '<' ? '>' : '"';
    else if (character === separator) {
      items.push(text.slice(start, i).trim());
      start = i + 1;
    }
  }
  items.push(text.slice(start).trim());
  return items.filter(Boolean);
}

const unquote = (text: string): string =>
  text.length > 1 && text.startsWith('"') && text.endsWith('"')
    ? text.slice(1, -1).replace(/\\(.)/gs, '$1')
    : text;

/** Any text as a quoted string. Control characters become spaces. */
export const quote = (text: string): string =>
  `"${text.replace(/[\p{Cc}\u2028\u2029]/gu, ' ').replace(/["\\]/g, '\\$&')}"`;

export function parseParameters(text: string, separator: string = ';'): SipParameters {
  const parameters = new Map<string, string>();
  for (const item of splitList(text, separator)) {
    const equals = item.indexOf('=');
    if (equals < 0) parameters.set(item.toLowerCase(), '');
    else {
      const name = item.slice(0, equals).trimEnd().toLowerCase();
      parameters.set(name, unquote(item.slice(equals + 1).trimStart()));
    }
  }
  return parameters;
}

/** Reads `value;name=…`, as in Content-Type, Reason and Replaces. */
export function parseQualified(text: string): [value: string, parameters: SipParameters] {
  const at = text.includes(';') ? text.indexOf(';') : text.length;
  return [text.slice(0, at).trim(), parseParameters(text.slice(at + 1))];
}

const BRACKETED = /^("(?:[^"\\]|\\.)*"\s*|[^"<]*)<([^<>]*)>\s*(;.*)?$/s;
const URI = /^[a-z][a-z\d+.-]*:[^\s\p{Cc}<>"]+$/iu;

/** Reads `"Name" <uri>;tag=…` or a bare URI (RFC 3261 20.10). Throws a `CodecError`. */
export function parseNameAddress(text: string): NameAddress {
  const match = BRACKETED.exec(text);
  const [uri, parameters] = match
    ? [match[2]!.trim(), parseParameters(match[3]?.slice(1) ?? '')]
    : parseQualified(text);
  if (!URI.test(uri)) throw badField('an address, as "Name" <sip:user@host>', text);
  return { name: unquote(match?.[1]!.trim() ?? '') || undefined, uri, parameters };
}

const VIA =
  /^SIP\s*\/\s*[\d.]+\s*\/\s*[\w-]+\s+(?:\[([\da-f:.]+)\]|([\w.-]+))(?:\s*:\s*(\d{1,5}))?$/i;

export function parseVia(text: string): Via {
  const [sentBy, parameters] = parseQualified(text);
  const [, v6, host = v6, port] = VIA.exec(sentBy) ?? [];
  if (host === undefined || Number(port) > 65535) throw badField('SIP/2.0/UDP host:port', text);
  return { host, port: port === undefined ? undefined : Number(port), parameters };
}

/** A whole number, as in Expires and Max-Forwards, or nothing if the text is not one. */
export const parseCount = (text: string | undefined): number | undefined =>
  text !== undefined && /^\d+$/.test(text) ? Math.min(Number(text), 2 ** 32 - 1) : undefined;
