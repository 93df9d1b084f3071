import { parseCallUri, type Environment } from '@x/call';
import type { Line } from '@x/lid';
import type { Logger } from 'pino';
import type { Registry } from 'prom-client';
import type { Config, LineConfig } from './config/schema.js';
import { createProtocols } from './endpoints.js';
import { createMetrics } from './metrics.js';
import { Peers } from './peers.js';
import type { CallRecord } from './records.js';
import { Switchboard } from './switchboard.js';

/** All that a gateway takes from outside, so that it can run in a simulation. */
export interface Surroundings {
  readonly environment: Environment;
  readonly log: Logger;
  readonly openLine: (line: LineConfig) => Promise<Line>;
  readonly onRecord: (record: CallRecord) => void;
}

export interface Health {
  /** `degraded`: a registration or a line is down. */
  readonly status: 'ok' | 'degraded' | 'draining';
  readonly calls: number;
  readonly registrations: Readonly<Record<string, boolean>>;
  readonly lines: Readonly<Record<string, boolean>>;
}

export interface Gateway {
  /** The listeners, with the ports that were bound. */
  readonly uris: readonly string[];
  readonly metrics: Registry;
  health(): Health;
  /** Refuses new calls, lets the rest run for `drain` or until `hurry` aborts, and records them all. */
  close(hurry?: AbortSignal): Promise<void>;
}

/** A flood of bad messages is counted in full, but logged only this often, in milliseconds. */
const REFUSAL_LOG_INTERVAL = 1000;

async function explained<T>(what: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw new Error(`${what}: ${(error as Error).message}`, { cause: error });
  }
}

async function openLines({ lines }: Config, open: Surroundings['openLine']): Promise<Line[]> {
  const opened: Line[] = [];
  try {
    for (const [i, line] of lines.entries())
      opened.push(await explained(`lines[${i}]: cannot open ${line.device}`, () => open(line)));
    return opened;
  } catch (error) {
    await Promise.all(opened.map((line) => line.close()));
    throw error;
  }
}

export async function startGateway(
  config: Config,
  { environment, log, openLine, onRecord }: Surroundings,
): Promise<Gateway> {
  const peers = new Peers(config.peers);
  const lines = await openLines(config, openLine);
  const metrics = createMetrics(() => switchboard.calls.size);
  let loggedAt = -Infinity;
  const protocols = createProtocols({
    config,
    environment,
    peers,
    lines,
    onRefusal(protocol, { message }, source) {
      metrics.countRefusal(protocol);
      if (environment.clock.now() - loggedAt < REFUSAL_LOG_INTERVAL) return;
      loggedAt = environment.clock.now();
      log.warn({ protocol, source, error: message }, 'a message was refused');
    },
  });
  const switchboard: Switchboard = new Switchboard({
    config,
    peers,
    protocols,
    log,
    onRecord(record) {
      metrics.countCall(record);
      onRecord(record);
    },
  });
  const endpoints = [...new Set(protocols.values())].map(({ endpoint }) => endpoint);
  for (const endpoint of endpoints) endpoint.on('incoming', switchboard.take.bind(switchboard));
  for (const line of lines)
    line.on('error', ({ message }) => {
      log.error({ line: line.device.name, error: message }, 'a line has failed');
    });

  const uris: string[] = [];
  const registrations = new Map<string, boolean>();
  const setRegistered = (uri: string, state: boolean): void => {
    registrations.set(uri, state);
    metrics.setRegistered(uri, state);
  };
  try {
    for (const [i, uri] of config.listen.entries()) {
      const { endpoint } = protocols.get(parseCallUri(uri).scheme)!;
      uris.push(
        await explained(`listen[${i}]: cannot listen at ${uri}`, () => endpoint.listen(uri)),
      );
    }
    if (lines.length > 0) uris.push(await protocols.get('line')!.endpoint.listen());
    for (const [i, account] of config.registrations.entries()) {
      const { uri, register } = account;
      if (!register) continue;
      const registration = await explained(`registrations[${i}]`, () =>
        protocols.get(parseCallUri(uri).scheme)!.register!(account),
      );
      setRegistered(uri, false);
      registration.on('registered', () => {
        if (!registrations.get(uri)) log.info({ uri }, 'registered');
        setRegistered(uri, true);
      });
      registration.on('failed', ({ message }) => {
        log.warn({ uri, error: message }, 'a registration has failed, and will be tried again');
        setRegistered(uri, false);
      });
    }
  } catch (error) {
    await Promise.all(endpoints.map((endpoint) => endpoint.close()));
    throw error;
  }

  let draining = false;
  return {
    uris,
    metrics: metrics.registry,
    health() {
      const present = lines.map((line) => [line.device.name, line.present] as const);
      const whole = [...registrations, ...present].every(([, up]) => up);
      return {
        status: draining ? 'draining' : whole ? 'ok' : 'degraded',
        calls: switchboard.calls.size,
        registrations: Object.fromEntries(registrations),
        lines: Object.fromEntries(present),
      };
    },
    async close(signal) {
      draining = true;
      await Promise.all(
        endpoints.map((endpoint) => endpoint.close({ drain: config.drain, signal })),
      );
      await Promise.all(Array.from(switchboard.calls, (call) => call.record));
    },
  };
}
