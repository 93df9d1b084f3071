import { isIP } from 'node:net';
import type { GatekeeperOptions } from '@x/h323/gatekeeper';
import type { Address } from '@x/rtp';
import { z } from 'zod';

type Passed = Pick<
  GatekeeperOptions,
  | 'listen'
  | 'identifier'
  | 'timeToLive'
  | 'allowUnauthenticated'
  | 'users'
  | 'mechanisms'
  | 'callsToAddresses'
  | 'routes'
  | 'neighbours'
  | 'limits'
>;

/** The configuration file, checked. Hosts may still be names. */
export interface Config extends Passed {
  readonly version: '1';
  readonly announce?: string | undefined;
  readonly signalling?: 'direct' | 'routed' | undefined;
  readonly signallingPort?: number | undefined;
  readonly tls?: { cert: string; key: string; ca?: string | undefined } | undefined;
  /** In seconds. */
  readonly timeWindow?: number | undefined;
  readonly redis?: string | undefined;
  readonly records?: string | undefined;
  readonly http?: Address | undefined;
  readonly logLevel?: string | undefined;
}

// The file is read with every value as text, so that a prefix of 00 or a password of 1e3 is kept.
const matching = (pattern: RegExp, what: string): z.ZodString =>
  z.string().regex(pattern, `expected ${what}`);

const whole = matching(/^\d{1,15}$/, 'a whole number, with no separators').transform(Number);
const positive = whole.refine((value) => value > 0, 'expected a number above 0');
const port = whole.refine((value) => value < 65536, 'expected a port, up to 65535');
const flag = z.stringbool({ error: 'expected true or false' });
const name = matching(/^\P{Cc}{1,127}$/u, '1 to 127 characters on one line');
const digits = matching(/^\+?[\d#*,]{0,128}$/, 'digits');
const list = <T extends z.ZodType>(item: T): z.ZodOptional<z.ZodArray<T>> =>
  z.array(item).optional();

/** `host[:port]`. A name is looked up once, at the start. */
export const address = (defaultPort?: number): z.ZodType<Address, string> =>
  z.string().transform((text, context) => {
    const [, v6, host = v6, written] =
      /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i.exec(text) ?? [];
    const number = Number(written ?? defaultPort);
    if (host && number < 65536) return { host, port: number };
    context.addIssue({
      code: 'custom',
      message: 'expected host:port, with an IPv6 host in brackets',
    });
    return z.NEVER;
  });

export const schema: z.ZodType<Config> = z.strictObject({
  version: z.literal('1', 'expected 1, the only version of this format'),
  listen: address(1719).optional(),
  announce: z.string().refine(isIP, 'expected an IP address').optional(),
  identifier: name.optional(),
  signalling: z.enum(['direct', 'routed'], 'expected direct or routed').optional(),
  signallingPort: port.optional(),
  tls: z.strictObject({ cert: z.string(), key: z.string(), ca: z.string().optional() }).optional(),
  timeToLive: positive.optional(),
  allowUnauthenticated: flag.optional(),
  users: list(
    z.strictObject({ name, password: name, aliases: list(name), prefixes: list(digits) }),
  ),
  mechanisms: list(z.enum(['h235.1', 'md5', 'cat'], 'expected h235.1, md5 or cat')),
  timeWindow: positive.optional(),
  callsToAddresses: flag.optional(),
  routes: list(
    z
      .strictObject({
        prefix: digits,
        alias: name.optional(),
        address: address(1720).optional(),
        strip: whole.optional(),
        prepend: digits.optional(),
      })
      .refine(
        (route) => !route.alias !== !route.address,
        'expected an alias or an address, not both',
      ),
  ),
  neighbours: list(
    z.strictObject({ address: address(1719), prefixes: list(name), password: name.optional() }),
  ),
  limits: z
    .strictObject({
      bandwidth: whole,
      callBandwidth: whole,
      calls: whole,
      registrations: whole,
      registrationsPerSource: whole,
      requestsPerSecond: positive,
    })
    .partial()
    .optional(),
  redis: z.url({ protocol: /^rediss?$/, error: 'expected a redis: or rediss: URL' }).optional(),
  records: z.string().min(1, 'expected a file').optional(),
  http: address().optional(),
  logLevel: z
    .enum(['debug', 'info', 'warn', 'error'], 'expected debug, info, warn or error')
    .optional(),
});
