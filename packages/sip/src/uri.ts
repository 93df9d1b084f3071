import { CallError, formatCallUri, parseCallUri, type CallUri } from '@x/call';
import type { Address } from '@x/rtp';
import { badField } from './fields.js';

/** A `sip:` or `sips:` URI with its parts unescaped. A password is dropped. */
export interface SipUri extends CallUri {
  /** The fields after `?`, with their names in lower case. */
  readonly headers: ReadonlyMap<string, string>;
}

const SIP_URI =
  /^(sips?):(?:([^@:]*)(?::[^@]*)?@)?(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?(?:;([^?]*))?(?:\?(.*))?$/i;

export const isSipUri = (text: string): boolean => /^sips?:/i.test(text);

export function unescape(part: string): string {
  try {
    return part.includes('%') ? decodeURIComponent(part) : part;
  } catch {
    throw badField('escapes of UTF-8 characters', part);
  }
}

function pairs(text: string | undefined, separator: string): Map<string, string> {
  const found = new Map<string, string>();
  for (const pair of text?.split(separator) ?? []) {
    const [name, ...value] = pair.split('=');
    if (name) found.set(unescape(name).toLowerCase(), unescape(value.join('=')));
  }
  return found;
}

/** Reads a SIP URI (RFC 3261 19.1). Throws a `CodecError`. */
export function parseSipUri(text: string): SipUri {
  const [, scheme, user, v6, host = v6, port, parameters, headers] = SIP_URI.exec(text) ?? [];
  if (scheme === undefined || host === undefined || Number(port) > 65535) {
    throw badField('sip:[user@]host[:port]', text);
  }
  return {
    scheme: scheme.toLowerCase(),
    user: user ? unescape(user) : undefined,
    host,
    port: port === undefined ? undefined : Number(port),
    parameters: pairs(parameters, ';'),
    headers: pairs(headers, '&'),
  };
}

/** A peer's URI as a call URI. One of another scheme is left as it is. */
export const toCallUri = (text: string): string =>
  isSipUri(text) ? formatCallUri(parseSipUri(text)) : text;

/** A call URI as it goes in a message, with every part escaped. */
export function toWireUri(uri: CallUri | string): string {
  const parsed = typeof uri === 'string' ? parseCallUri(uri) : uri;
  if (isSipUri(`${parsed.scheme}:`) && (parsed.path || !/^[\w.:%-]+$/.test(parsed.host))) {
    throw new CallError(
      'invalid-number',
      `Expected sip:user@host[:port]: ${formatCallUri(parsed)}`,
    );
  }
  return formatCallUri(parsed);
}

export const hostPort = ({ host, port }: Address): string =>
  host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
