import { describeValue } from '@x/bitstream';
import { CallError } from './end.js';

/**
 * `scheme:[user@]host[:port][/path][;name=value]`, with its parts unescaped. For `line:`, `host` is
 * the device and `path` the number; a bare `h323:name` has its alias in `host`.
 */
export interface CallUri {
  readonly scheme: string;
  readonly user?: string | undefined;
  /** An IPv6 address has no brackets here. */
  readonly host: string;
  readonly port?: number | undefined;
  readonly path?: string | undefined;
  /** Names are in lower case. A parameter with no value has the empty string. */
  readonly parameters?: ReadonlyMap<string, string> | undefined;
}

const NETWORK =
  /^(?:(?<user>.+)@)?(?:\[(?<v6>[\da-f:.]+(?:%[\w.-]+)?)\]|(?<host>[^\s@/:;?<>"[\]]+))(?::(?<port>\d+))?(?:\/(?<path>[^;@]*))?(?<rest>;[^@]*)?$/is;
/** A device may be a path, so the number is the last part only if it can be dialled. */
const LINE = /^(?<host>[^;]+?)(?:\/(?<path>(?:[\d*#+,!A-DWw().-]|%2[3a-c])*))?(?<rest>;.*)?$/is;
const MAX_LENGTH = 2048;

/** Escapes text for one part of a call URI, so that it cannot become another part. */
export function escapeUriPart(text: string): string {
  const wellFormed = text.replace(/\p{Surrogate}/gu, '\ufffd');
  return encodeURIComponent(wellFormed).replace(/%2B/g, '+').replace(/%2C/g, ',');
}

/** Reads a call URI. Throws a `CallError` with the reason `invalid-number`. */
export function parseCallUri(uri: string): CallUri {
  const fail = (why: string): never => {
    throw new CallError('invalid-number', `${describeValue(uri)} is not a call URI: ${why}`);
  };
  const unescape = (part: string): string => {
    let text = '';
    try {
      text = decodeURIComponent(part);
    } catch {
      fail('a % must begin the escape of a UTF-8 character');
    }
    return /\p{Cc}/u.test(text) ? fail('it has a control character') : text;
  };
  if (uri.length > MAX_LENGTH) fail(`it is longer than ${MAX_LENGTH} characters`);
  const [, name, body = ''] = /^([a-z][a-z\d+-]*):(.*)$/is.exec(uri) ?? [];
  const scheme = name?.toLowerCase() ?? fail('it needs a scheme, such as sip: or h323:');
  const { user, v6, host, port, path, rest } =
    (scheme === 'line' ? LINE : NETWORK).exec(body)?.groups ??
    fail(
      scheme === 'line'
        ? 'expected line:device/number'
        : 'expected [user@]host[:port], with an IPv6 host in brackets',
    );
  if (Number(port) > 65535) fail('a port is at most 65535');
  const parameters = rest
    ?.split(';')
    .filter(Boolean)
    .map((parameter) => {
      const [key = '', ...value] = parameter.split('=');
      return [unescape(key).toLowerCase(), unescape(value.join('='))] as const;
    });
  return {
    scheme,
    ...(user !== undefined && { user: unescape(user) }),
    host: v6 ?? unescape(host!),
    ...(port !== undefined && { port: Number(port) }),
    ...(path && { path: unescape(path) }),
    ...(parameters && { parameters: new Map(parameters) }),
  };
}

/** Writes a call URI, escaping each part. */
export function formatCallUri({ scheme, user, host, port, path, parameters }: CallUri): string {
  let uri = `${scheme}:${user ? `${escapeUriPart(user)}@` : ''}`;
  if (scheme === 'line') uri += host.split('/').map(escapeUriPart).join('/');
  else uri += /^[\da-f.]*:[\da-f:.]+(%[\w.-]+)?$/i.test(host) ? `[${host}]` : escapeUriPart(host);
  if (port !== undefined) uri += `:${port}`;
  if (path) uri += `/${escapeUriPart(path)}`;
  for (const [name, value] of parameters ?? []) {
    uri += `;${escapeUriPart(name)}${value === '' ? '' : `=${escapeUriPart(value)}`}`;
  }
  return uri;
}
