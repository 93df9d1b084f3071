#!/usr/bin/env node
import { createSocket } from 'node:dgram';
import { readFile } from 'node:fs/promises';
import { printable } from '@x/bitstream';
import { nodeEnvironment } from '@x/call/node';
import { Line } from '@x/lid';
import { openSerialModem } from '@x/lid/node';
import { Command, CommanderError } from 'commander';
import { destination, pino } from 'pino';
import { collectDefaultMetrics } from 'prom-client';
import { ConfigError, readConfig } from './config/read.js';
import type { Config } from './config/schema.js';
import { startGateway } from './gateway.js';
import { serveStatus } from './http.js';
import { createRecorder } from './records.js';

/** Linux's default holds about 100 SIP messages, which a pause of 300 ms overflows under load. */
const RECEIVE_BUFFER = 2 << 20;

/** The first SIGTERM or SIGINT begins the draining, and the next cuts it short. */
function stopSignals(): [drain: Promise<void>, hurry: AbortSignal] {
  const hurry = new AbortController();
  let asked = false;
  const drain = new Promise<void>((resolve) => {
    const stop = (): void => {
      if (asked) hurry.abort();
      asked = true;
      resolve();
    };
    process.on('SIGTERM', stop).on('SIGINT', stop);
  });
  return [drain, hurry.signal];
}

async function serve(config: Config): Promise<void> {
  const log = pino({ level: config.logLevel }, destination({ dest: 2, sync: true }));
  const [drain, hurry] = stopSignals();
  const gateway = await startGateway(config, {
    environment: nodeEnvironment({
      createSocket: (options) => createSocket({ ...options, recvBufferSize: RECEIVE_BUFFER }),
    }),
    log,
    onRecord: createRecorder(config.records, log),
    openLine: async ({ name, device, voice, country }) =>
      new Line(await openSerialModem(device, { name, voice }), { country }),
  });
  collectDefaultMetrics({ register: gateway.metrics });
  const status =
    config.http &&
    (await serveStatus(gateway, config.http).catch(async (error: unknown) => {
      await gateway.close(AbortSignal.abort());
      throw error;
    }));
  // One call's bug must not drop every other call.
  process.on('uncaughtException', (error) => {
    log.error({ err: error }, 'an error was not handled');
  });
  log.info({ uris: gateway.uris, http: status?.address() }, 'listening');
  await drain;
  log.info({ calls: gateway.health().calls }, 'draining');
  await gateway.close(hurry);
  status?.close().closeAllConnections();
  log.info('stopped');
}

const program = new Command('xwire-gateway')
  .description('Bridge calls between H.323, SIP, IAX2 and analogue lines, until SIGTERM')
  .requiredOption('--config <file>', 'the configuration, in YAML or JSON')
  .option('--check', 'check the configuration, and exit')
  .exitOverride()
  .action(async ({ config: file, check }: { config: string; check?: boolean }) => {
    const config = readConfig(await readFile(file), file);
    if (check)
      console.log(
        `The configuration is valid: ${config.listen.length} listeners, ${config.peers.length} peers, ${config.routes.length} routes`,
      );
    else await serve(config);
  });

try {
  await program.parseAsync();
} catch (error) {
  const { message } = error as Error;
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else {
    console.error(error instanceof ConfigError ? message : `xwire-gateway: ${printable(message)}`);
    process.exitCode = 1;
  }
}
