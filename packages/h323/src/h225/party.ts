import { formatCallUri, type Party } from '@x/call';
import type { Display, PartyNumber } from '@x/q931';
import { aliasNumber, aliasText, h323Id, isDialable, toAlias } from '../alias.js';
import type { AliasAddress, EndpointType, Setup_UUIE, VendorIdentifier } from '../messages.js';
import type { Settings } from '../options.js';
import { optionalElement, type SignallingMessage } from './message.js';

const INTERNATIONAL = 1;
const RESTRICTED = 1;
/** The element may have 82 octets in all (H.225.0 7.2.2.13). */
const MAX_DISPLAY = 80;

const VENDOR: VendorIdentifier = {
  vendor: { t35CountryCode: 0, t35Extension: 0, manufacturerCode: 0 },
  productId: /* @__PURE__ */ new TextEncoder().encode('xwire'),
};

export function endpointTypeOf({ vendor = VENDOR, role }: Settings): EndpointType {
  return role === 'gateway'
    ? { vendor, gateway: {}, mc: false, undefinedNode: false }
    : { vendor, terminal: {}, mc: false, undefinedNode: false };
}

export function toPartyNumber(text: string | undefined): PartyNumber | undefined {
  if (text === undefined || !isDialable(text)) return undefined;
  return text.startsWith('+')
    ? { digits: text.slice(1), typeOfNumber: INTERNATIONAL }
    : { digits: text };
}

export function numberText(number: PartyNumber | undefined): string | undefined {
  if (!number?.digits) return undefined;
  const { digits, typeOfNumber } = number;
  return typeOfNumber === INTERNATIONAL && !digits.startsWith('+') ? `+${digits}` : digits;
}

export function toDisplay(name: string | undefined): Display | undefined {
  if (!name) return undefined;
  const text = name.replace(/\p{Cc}/gu, ' ');
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(MAX_DISPLAY));
  return { text: text.slice(0, read) };
}

export const firstOf = (
  aliases: readonly AliasAddress[],
  read: (alias: AliasAddress) => string | undefined,
): string | undefined => aliases.map(read).find(Boolean);

/** This side's aliases: those of the party that the application names, or else the endpoint's. */
export function aliasesOf({ name, number }: Party, settings: Settings): AliasAddress[] {
  if (!number) return settings.aliases?.map(toAlias) ?? (name ? [h323Id(name.slice(0, 256))] : []);
  return [isDialable(number) ? toAlias(number) : h323Id(number.slice(0, 256))];
}

type Identity = Pick<Setup_UUIE, 'displayName' | 'presentationIndicator'>;

/** The party that a message's number, display and aliases describe. */
export function readParty(
  message: SignallingMessage,
  element: 'callingNumber' | 'connectedNumber',
  aliases: readonly AliasAddress[],
  { displayName, presentationIndicator }: Identity,
): Party {
  const given = optionalElement(message, element);
  const number = numberText(given) ?? firstOf(aliases, aliasNumber) ?? firstOf(aliases, aliasText);
  const name = [
    displayName?.[0]?.name,
    optionalElement(message, 'display')?.text,
    firstOf(aliases, (alias) => alias['h323-ID'] && aliasText(alias)),
  ].find(Boolean);
  // The element's own indicator outranks the other (H.225.0 7.2.2.6).
  const restricted =
    given?.presentation === undefined
      ? presentationIndicator?.presentationRestricted === null
      : given.presentation === RESTRICTED;
  return { ...(name && { name }), ...(number && { number }), ...(restricted && { restricted }) };
}

export const uriOf = (user: string | undefined, host: string, port?: number): string =>
  formatCallUri({ scheme: 'h323', user, host, port });
