#!/usr/bin/env node
import { readFile } from 'node:fs/promises';
import { printable } from '@x/bitstream';
import { nodeEnvironment } from '@x/call/node';
import { checkGatekeeperOptions } from '@x/h323/gatekeeper';
import type { Address } from '@x/rtp';
import { Command, CommanderError, InvalidArgumentError } from 'commander';
import { destination, pino } from 'pino';
import { ConfigError, parseConfig } from './config-file.js';
import { address, type Config } from './config.js';
import { toOptions } from './options.js';
import { startService } from './service.js';

interface Flags {
  readonly config?: string;
  readonly check?: true;
  readonly listen?: Address;
  readonly http?: Address;
  readonly allowUnauthenticated?: true;
}

const addressFlag = (defaultPort?: number) => (text: string) => {
  const { data } = address(defaultPort).safeParse(text);
  if (data) return data;
  throw new InvalidArgumentError('Give HOST:PORT, with an IPv6 host in brackets.');
};

async function main({ config: file, check, ...overrides }: Flags): Promise<void> {
  const read: Config =
    file === undefined ? { version: '1' } : parseConfig(await readFile(file), file);
  const config = { ...read, ...overrides };
  if (check) {
    checkGatekeeperOptions(await toOptions(config, nodeEnvironment()));
    const { users = [], routes = [], neighbours = [] } = config;
    console.log(
      `Valid. Users: ${users.length}; routes: ${routes.length}; neighbours: ${neighbours.length}`,
    );
    return;
  }
  const stopping = new Promise((resolve) =>
    process.once('SIGTERM', resolve).once('SIGINT', resolve),
  );
  const log = pino({ level: config.logLevel ?? 'info' }, destination(2));
  const stop = await startService(config, log);
  await stopping;
  await stop();
  log.info('stopped');
}

try {
  await new Command('xwire-gatekeeper')
    .description('An H.323 gatekeeper. It logs to standard error, and runs until SIGTERM or Ctrl-C')
    .option('--listen <host:port>', 'for RAS; default: 127.0.0.1:1719', addressFlag(1719))
    .option('--config <file>', 'YAML or JSON; the other flags override it')
    .option('--http <host:port>', 'serve /health and /metrics there', addressFlag())
    .option('--allow-unauthenticated', 'serve more than loopback with no users configured')
    .option('--check', 'check the configuration, and exit')
    .exitOverride()
    .action(main)
    .parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode && 2;
  else {
    const lead = error instanceof ConfigError ? '' : 'xwire-gatekeeper: ';
    console.error(lead + (error as Error).message.split('\n').map(printable).join('\n'));
    process.exitCode = 1;
  }
}
