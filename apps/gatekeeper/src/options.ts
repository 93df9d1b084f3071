import { readFile } from 'node:fs/promises';
import type { Environment } from '@x/call';
import type { GatekeeperOptions } from '@x/h323/gatekeeper';
import type { Address } from '@x/rtp';
import type { Config } from './config.js';

/** The gatekeeper's options for a configuration: names looked up, and files read. */
export async function toOptions(
  config: Config,
  environment: Environment,
): Promise<GatekeeperOptions> {
  const { listen = { host: '127.0.0.1', port: 1719 }, routes = [], neighbours = [], tls } = config;
  const resolve = async ({ host, port }: Address): Promise<Address> => ({
    host: await environment.network.resolve(host),
    port,
  });
  const routed = config.signalling === 'routed';
  if (!routed && (tls ?? config.signallingPort) !== undefined) {
    throw new Error('tls and signallingPort need `signalling: routed`');
  }
  const local = await resolve(listen);
  if (config.redis && !config.announce && ['0.0.0.0', '::'].includes(local.host)) {
    throw new Error(
      `With redis, the others must be told an address: set announce, or listen on one`,
    );
  }
  const pem = async (file: string | undefined): Promise<string | undefined> =>
    file && readFile(file, 'utf8');
  return {
    environment,
    listen: local,
    announcedHost: config.announce,
    identifier: config.identifier,
    routed: routed
      ? {
          port: config.signallingPort ?? (tls && 1300),
          tls: tls && { cert: await pem(tls.cert), key: await pem(tls.key), ca: await pem(tls.ca) },
        }
      : undefined,
    timeToLive: config.timeToLive,
    allowUnauthenticated: config.allowUnauthenticated,
    users: config.users,
    mechanisms: config.mechanisms,
    timeWindow: config.timeWindow && 1000 * config.timeWindow,
    callsToAddresses: config.callsToAddresses,
    routes: await Promise.all(
      routes.map(async (route) => ({
        ...route,
        address: route.address && (await resolve(route.address)),
      })),
    ),
    neighbours: await Promise.all(
      neighbours.map(async (neighbour) => ({
        ...neighbour,
        address: await resolve(neighbour.address),
      })),
    ),
    limits: config.limits,
  };
}
