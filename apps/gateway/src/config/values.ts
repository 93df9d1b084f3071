// Every scalar arrives as text, so that 0123 stays a number to dial. These read the other kinds.
import { isIP } from 'node:net';
import { parseCallUri } from '@x/call';
import { PortRange, type Address } from '@x/rtp';
import { z } from 'zod';

export type Value<T> = z.ZodType<T>;

/** Text that `read` makes a value of. What it throws is the message. */
export function text<T>(read: (value: string) => T): Value<T> {
  return z.string().transform((value, context) => {
    try {
      return read(value);
    } catch (error) {
      context.addIssue({ code: 'custom', message: (error as Error).message });
      return z.NEVER;
    }
  });
}

export function expected(what: string, found: string): never {
  throw new RangeError(
    `expected ${what}, found ${found === '' ? 'nothing' : JSON.stringify(found)}`,
  );
}

/** A list, of which a single item may stand alone. */
export const list = <T>(item: Value<T>): Value<T[]> =>
  z.preprocess(
    (value) =>
      Array.isArray(value) || value === undefined
        ? (value as unknown)
        : value === ''
          ? []
          : [value],
    z.array(item),
  );

export const oneOf = <const T extends string>(...choices: T[]): Value<T> =>
  text(
    (value) =>
      choices.find((choice) => choice === value.toLowerCase()) ??
      expected(choices.join(' or '), value),
  );

export const word: Value<string> = text((value) =>
  /^\P{Cc}+$/u.test(value) ? value : expected('one line of text', value),
);

/** What is found is not repeated. */
export const password: Value<string> = z.string().regex(/^\P{Cc}+$/u, 'expected one line of text');

export const flag: Value<boolean> = text((value) =>
  /^(true|yes|on|false|no|off)$/i.test(value)
    ? /^(true|yes|on)$/i.test(value)
    : expected('true or false', value),
);

export const count: Value<number> = text((value) =>
  /^[1-9]\d{0,8}$/.test(value) ? Number(value) : expected('a whole number above 0', value),
);

/** Written in seconds, and given in milliseconds. */
export const seconds: Value<number> = text((value) =>
  /^\d{1,6}(\.\d{1,2})?$/.test(value)
    ? Number(value) * 1000
    : expected('a number of seconds', value),
);

export const ipAddress: Value<string> = text((value) =>
  isIP(value) ? value : expected('an IP address', value),
);

export interface Subnet {
  readonly address: string;
  readonly prefix: number;
  readonly family: 'ipv4' | 'ipv6';
}

export const subnet: Value<Subnet> = text((value) => {
  const [, address = '', written] = /^([^/]*)(?:\/(\d+))?$/.exec(value) ?? [];
  const bits = isIP(address) === 4 ? 32 : 128;
  const prefix = Number(written ?? bits);
  if (!isIP(address) || prefix > bits)
    expected('an IP address or a subnet, such as 192.0.2.0/24', value);
  return { address, prefix, family: bits === 32 ? 'ipv4' : 'ipv6' };
});

export const hostAndPort: Value<Address> = text((value) => {
  const [, v6, host = v6, port] = /^(?:\[(.+)\]|([^:]+)):(\d+)$/.exec(value) ?? [];
  return host && Number(port) < 65536 ? { host, port: Number(port) } : expected('host:port', value);
});

export const portRange: Value<PortRange> = text((value) => {
  const [, min, max] =
    /^(\d+) *- *(\d+)$/.exec(value) ?? expected('a range, such as 16384-32767', value);
  return new PortRange(Number(min), Number(max));
});

export const uriOf = (...schemes: string[]): Value<string> =>
  text((value) =>
    schemes.includes(parseCallUri(value).scheme)
      ? value
      : expected(`a URI of ${schemes.join(': or ')}:`, value),
  );
