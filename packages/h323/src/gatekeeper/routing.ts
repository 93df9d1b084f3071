import type { Address } from '@x/rtp';
import { aliasNumber, aliasText, isDialable } from '../alias.js';
import type { AliasAddress } from '../messages.js';
import { aliasKey } from './registration.js';
import type { Zone } from './zone.js';

/** Where a call goes. */
export interface Target {
  readonly address: Address;
  /** The number to ask for there, if it is not the one dialled. */
  readonly number?: string | undefined;
}

/** Of a Setup's or a request's names for one called side, those that are looked up. */
const MAX_ALIASES = 8;

/** The longest prefix wins, and a configured route wins a tie with a gateway's own prefix. */
async function byPrefix(zone: Zone, number: string): Promise<Target | undefined> {
  const gateways = await zone.store.findGateways(number);
  const matched = gateways[0]?.prefixes.filter((prefix) => number.startsWith(prefix)) ?? [];
  const length = Math.max(0, ...matched.map((prefix) => prefix.length));
  const routes = (zone.options.routes ?? [])
    .filter(({ prefix }) => number.startsWith(prefix) && prefix.length >= length)
    .sort((a, b) => b.prefix.length - a.prefix.length);
  for (const { alias, address: fixed, strip = 0, prepend = '' } of routes) {
    const address = fixed ?? (await zone.store.find(aliasKey(alias!)))?.signalling;
    const changed = prepend + number.slice(strip);
    if (address && changed === number) return { address };
    if (address && isDialable(changed)) return { address, number: changed };
  }
  const free = gateways.filter(({ busy }) => !busy);
  const choice = free.length > 0 ? free : gateways;
  const gateway = choice[Math.floor(zone.environment.random() * choice.length)];
  return gateway && { address: gateway.signalling };
}

/** The endpoint that has registered one of `aliases`. */
export async function findRegistered(
  zone: Zone,
  aliases: readonly AliasAddress[],
): Promise<Target | undefined> {
  for (let i = 0; i < aliases.length && i < MAX_ALIASES; i++) {
    const text = aliasText(aliases[i]!);
    const found = text && (await zone.store.find(aliasKey(text)));
    if (found) return { address: found.signalling };
  }
  return undefined;
}

/** The gateway or the route for the first of `aliases` that is a number. */
export async function findRoute(
  zone: Zone,
  aliases: readonly AliasAddress[],
): Promise<Target | undefined> {
  const number = aliases.map(aliasNumber).find(Boolean);
  return number && isDialable(number) ? byPrefix(zone, number) : undefined;
}
