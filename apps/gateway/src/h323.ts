import { isIP } from 'node:net';
import { CallError, Emitter, formatCallUri, parseCallUri } from '@x/call';
import type { MediaFormat, Timer } from '@x/call';
import { createH323Endpoint, type H323Options } from '@x/h323';
import type { Config } from './config/schema.js';
import type { Protocol, Wiring } from './endpoints.js';

/** Milliseconds between attempts at a first registration. Later ones are the endpoint's own. */
const RETRY = 5000;

/** With one listener, calls leave from its address too, which is the one that peers have listed. */
function localHostOf({ listen }: Config): string | undefined {
  const [only, second] = listen
    .map((uri) => parseCallUri(uri))
    .filter(({ scheme }) => scheme === 'h323');
  const specific = only && !second && isIP(only.host) && !['0.0.0.0', '::'].includes(only.host);
  return specific ? only.host : undefined;
}

function gatekeeperOf({ registrations }: Config): Partial<H323Options> {
  const account = registrations.find(({ uri }) => /^h323:/i.test(uri));
  if (account === undefined) return {};
  const { user = '', host, port } = parseCallUri(account.uri);
  const { password, prefixes } = account;
  return {
    aliases: [user],
    gatekeeper: {
      address: formatCallUri({ scheme: 'h323', host, port }).slice('h323:'.length),
      prefixes,
    },
    credentials: password === undefined ? undefined : { password },
  };
}

export function createH323(
  { config, environment }: Wiring,
  formats: readonly MediaFormat[],
  maxCalls: number,
): Protocol {
  const endpoint = createH323Endpoint({
    ...config.h323,
    ...gatekeeperOf(config),
    environment,
    formats,
    maxCalls,
    role: 'gateway',
    rtpPorts: config.media.ports,
    detectInBand: config.media.detectInBand,
    announcedHost: config.publicAddress,
    localHost: localHostOf(config),
    // A dead peer is then found within a minute, as in the other protocols.
    timers: { silence: 20_000 },
  });
  const events = new Emitter<{ registered: []; failed: [error: Error] }>();
  let retry: Timer | undefined;
  let closed = false;
  const enrol = (): void => {
    endpoint.gatekeeper!.register().then(
      () => events.emit('registered'),
      (error: unknown) => {
        if (closed) return;
        retry = environment.clock.after(RETRY, enrol);
        events.emit('failed', error as Error);
      },
    );
  };
  return {
    formats,
    endpoint: {
      ...endpoint,
      // A `CallError` here is the gatekeeper's: the port is bound, and `register` goes on trying.
      listen: (uri = '') =>
        endpoint.listen(uri).catch((error: unknown) => {
          if (endpoint.gatekeeper && error instanceof CallError) return uri;
          throw error;
        }),
      close(options) {
        closed = true;
        retry?.cancel();
        return endpoint.close(options);
      },
    },
    register() {
      endpoint.gatekeeper!.on('registered', () => events.emit('registered'));
      endpoint.gatekeeper!.on('unregistered', (error) => events.emit('failed', error));
      enrol();
      return events;
    },
  };
}
