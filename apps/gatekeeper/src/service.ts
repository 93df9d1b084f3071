import type { Server } from 'node:http';
import { nodeEnvironment } from '@x/call/node';
import { startGatekeeper, type Gatekeeper } from '@x/h323/gatekeeper';
import type { Logger } from 'pino';
import { withBursts } from './bursts.js';
import type { Config } from './config.js';
import { logEvents, openRecords } from './journal.js';
import { toOptions } from './options.js';
import type { RedisStore } from './redis-store.js';

/** Runs a gatekeeper with its store, log, records and status pages, and gives what stops them. */
export async function startService(config: Config, log: Logger): Promise<() => Promise<void>> {
  const options = await toOptions(config, withBursts(nodeEnvironment()));
  const records = await openRecords(config.records, log);
  let store: RedisStore | undefined;
  let gatekeeper: Gatekeeper | undefined;
  let status: Server | undefined;
  const stop = async (): Promise<void> => {
    status?.close().closeAllConnections();
    await gatekeeper?.close();
    store?.close();
    await records.flush();
  };
  try {
    if (config.redis) {
      const { connectRedisStore } = await import('./redis-store.js');
      store = await connectRedisStore(config.redis, config.identifier ?? 'xwire');
    }
    gatekeeper = await startGatekeeper({ ...options, store });
    gatekeeper.on('call', records.add);
    logEvents(gatekeeper, log);
    if (config.http) {
      const { serveStatus } = await import('./status.js');
      status = await serveStatus(gatekeeper, config.http);
    }
  } catch (error) {
    await stop();
    throw error;
  }
  const { ras, signalling } = gatekeeper;
  log.info(
    { ras, signalling, http: status?.address(), users: config.users?.length ?? 0 },
    'listening',
  );
  return stop;
}
