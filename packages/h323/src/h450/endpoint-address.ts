import type { Party } from '@x/call';
import { aliasNumber, aliasText } from '../alias.js';
import type { CallContext } from '../context.js';
import { alternativeOf, forwardingTarget } from '../h225/forward.js';
import { aliasesOf, firstOf } from '../h225/party.js';
import type { AliasAddress, EndpointAddress, Facility_UUIE } from '../messages.js';

/** How a service names the call URI `target`. */
export async function addressOfUri(target: string, call: CallContext): Promise<EndpointAddress> {
  const { alternativeAddress: transportID, alternativeAliasAddress: aliases = [] } =
    await alternativeOf(target, call.leg.environment.network);
  return { destinationAddress: transportID ? [{ transportID }, ...aliases] : aliases };
}

/** The call URI that an address stands for, if it has anything that can be dialled. */
export const uriOfAddress = ({ destinationAddress }: EndpointAddress): string | undefined =>
  forwardingTarget({
    reason: { callForwarded: null },
    alternativeAliasAddress: destinationAddress,
  } as Facility_UUIE);

export function partyOfAddress(address: EndpointAddress, info?: string): Party {
  const aliases = address.destinationAddress;
  const text = (alias: AliasAddress): string | undefined =>
    alias.transportID ? undefined : aliasText(alias);
  const number = firstOf(aliases, aliasNumber) ?? firstOf(aliases, text);
  const name = info ?? firstOf(aliases, (alias) => alias['h323-ID'] && text(alias));
  const restricted =
    address.destinationAddressPresentationIndicator?.presentationRestricted === null;
  return { ...(name && { name }), ...(number && { number }), ...(restricted && { restricted }) };
}

export const addressOfParty = (party: Party, call: CallContext): EndpointAddress => ({
  destinationAddress: aliasesOf(party, { ...call.settings, aliases: undefined }),
  ...(party.restricted && {
    destinationAddressPresentationIndicator: { presentationRestricted: null },
  }),
});

/** This side: the endpoint's aliases, or with none what the call knows it as. */
export function ownAddress(call: CallContext): EndpointAddress {
  const { direction, caller, called } = call.leg.connection;
  const destinationAddress = aliasesOf({}, call.settings);
  if (destinationAddress.length > 0) return { destinationAddress };
  return addressOfParty(direction === 'incoming' ? called : caller, call);
}

export function peerOf({ leg: { connection } }: CallContext): Party {
  return connection.direction === 'incoming' ? connection.caller : connection.called;
}

/** Another party is now at the far end of the call. */
export function setPeer({ leg }: CallContext, party: Party): void {
  leg.update(leg.connection.direction === 'incoming' ? { caller: party } : { called: party });
}
