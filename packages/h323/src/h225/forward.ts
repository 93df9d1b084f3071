import { CallError, formatCallUri, parseCallUri, type Network } from '@x/call';
import { aliasText, SIGNALLING_PORT, toAlias } from '../alias.js';
import type { Facility_UUIE } from '../messages.js';
import { fromTransportAddress, toTransportAddress } from '../transport-address.js';
import { firstOf, uriOf } from './party.js';

type Alternative = Pick<Facility_UUIE, 'alternativeAddress' | 'alternativeAliasAddress'>;

/** How a Facility names `target`. A host that does not resolve is an alias, or part of a URL. */
export async function alternativeOf(target: string, network: Network): Promise<Alternative> {
  const uri = parseCallUri(target);
  const host = uri.scheme === 'h323' && (await network.resolve(uri.host).catch(() => undefined));
  if (host) {
    return {
      alternativeAddress: toTransportAddress({ host, port: uri.port ?? SIGNALLING_PORT }),
      ...(uri.user !== undefined && { alternativeAliasAddress: [toAlias(uri.user)] }),
    };
  }
  const bare = uri.scheme === 'h323' && uri.user === undefined && uri.port === undefined;
  return { alternativeAliasAddress: [toAlias(bare ? uri.host : `url:${formatCallUri(uri)}`)] };
}

function normalised(text: string | undefined): string | undefined {
  try {
    return text && formatCallUri(parseCallUri(text));
  } catch (error) {
    if (error instanceof CallError) return undefined;
    throw error;
  }
}

/** The URI that a Facility sends the call to, if it does. */
export function forwardingTarget(facility: Facility_UUIE): string | undefined {
  const { callForwarded, routeCallToGatekeeper, routeCallToMC } = facility.reason;
  if (![callForwarded, routeCallToGatekeeper, routeCallToMC].includes(null)) return undefined;
  const aliases = facility.alternativeAliasAddress ?? [];
  const address =
    fromTransportAddress(facility.alternativeAddress) ??
    aliases.map(({ transportID }) => fromTransportAddress(transportID)).find(Boolean);
  const name = firstOf(aliases, (alias) => (alias.transportID ? undefined : aliasText(alias)));
  if (address) return uriOf(name, address.host, address.port);
  return (
    firstOf(aliases, (alias) => normalised(alias['url-ID'])) ?? (name && uriOf(undefined, name))
  );
}
