import { CallError, type CallDetails } from '@x/call';
import { createElements, type BearerCapability, type InformationElement } from '@x/q931';
import { aliasNumber, aliasText } from '../alias.js';
import type { CallContext } from '../context.js';
import type { Setup_UUIE } from '../messages.js';
import type { H323DialOptions } from '../options.js';
import { fromTransportAddress, toTransportAddress } from '../transport-address.js';
import { H225_VERSION, optionalElement, type SignallingMessage } from './message.js';
import { aliasesOf, endpointTypeOf, firstOf, numberText, readParty } from './party.js';
import { toDisplay, toPartyNumber, uriOf } from './party.js';

const FIRST_RING_PATTERN = 64;
const MAX_HOPS = 31;

const isRingPattern = (pattern: number): boolean => (pattern & 7) === pattern;

/** Gateways copy this to ISDN, where a telephone refuses anything but speech. */
function bearerOf({ leg }: CallContext): BearerCapability {
  if (leg.formats.some(({ kind }) => kind === 'video')) {
    return { capability: 8, layer1: { protocol: 5 } };
  }
  return { capability: 0, layer1: { protocol: leg.formats[0]?.name === 'PCMA' ? 3 : 2 } };
}

export function buildSetup(
  call: CallContext,
  { overlap = false, ringPattern }: H323DialOptions,
): { elements: InformationElement[]; setup: Setup_UUIE } {
  const { facts, settings, path } = call;
  const { caller, redirectedBy, hopsLeft } = call.leg.connection;
  if (ringPattern !== undefined && !isRingPattern(ringPattern)) {
    throw new CallError('failed', `ringPattern is 0 to 7, not ${ringPattern}`);
  }
  facts.ringPattern = ringPattern;
  const aliases = aliasesOf(caller, settings);
  const calling = toPartyNumber(firstOf(aliases, aliasNumber));
  const calledNumber = toPartyNumber(firstOf(facts.calledAliases, aliasNumber));
  const setup: Setup_UUIE = {
    protocolIdentifier: H225_VERSION,
    sourceInfo: endpointTypeOf(settings),
    // Optional, but Polycom's m100 refuses a Setup without it.
    destCallSignalAddress: toTransportAddress(path.remote),
    activeMC: false,
    conferenceID: facts.conferenceId,
    conferenceGoal: { create: null },
    callType: { pointToPoint: null },
    sourceCallSignalAddress: toTransportAddress(call.announce(path.local)),
    callIdentifier: { guid: facts.callIdentifier },
    mediaWaitForConnect: false,
    canOverlapSend: overlap,
    multipleCalls: false,
    maintainConnection: false,
  };
  if (aliases.length > 0) setup.sourceAddress = aliases;
  if (facts.calledAliases.length > 0) setup.destinationAddress = [...facts.calledAliases];
  if (caller.restricted) setup.presentationIndicator = { presentationRestricted: null };
  if (hopsLeft !== undefined) setup.hopCount = Math.min(MAX_HOPS, hopsLeft);
  const elements = createElements({
    sendingComplete: calledNumber && !overlap ? true : undefined,
    bearerCapability: bearerOf(call),
    display: toDisplay(
      caller.name ?? settings.displayName ?? firstOf(aliases, (a) => a['h323-ID']),
    ),
    signal: ringPattern === undefined ? undefined : FIRST_RING_PATTERN + ringPattern,
    callingNumber: calling && caller.restricted ? { ...calling, presentation: 1 } : calling,
    calledNumber,
    redirectingNumber: toPartyNumber(redirectedBy?.number),
  });
  return { elements, setup };
}

/** Takes a Setup's identifiers and aliases into the call's facts, and gives its details. */
export function readSetup(
  call: CallContext,
  message: SignallingMessage,
  setup: Setup_UUIE,
): CallDetails {
  const { facts, path } = call;
  facts.conferenceId = setup.conferenceID.slice();
  // Version 1 has no call identifier.
  facts.callIdentifier = setup.callIdentifier?.guid.slice() ?? facts.conferenceId;
  facts.remoteAliases = setup.sourceAddress ?? [];
  facts.calledAliases = setup.destinationAddress ?? [];
  facts.remoteVendor = setup.sourceInfo.vendor;
  const pattern = (optionalElement(message, 'signal') ?? 0) - FIRST_RING_PATTERN;
  if (isRingPattern(pattern)) facts.ringPattern = pattern;
  const source = fromTransportAddress(setup.sourceCallSignalAddress);
  const { host } = source ? call.reach(source) : path.remote;

  const caller = readParty(message, 'callingNumber', facts.remoteAliases, setup);
  const number =
    numberText(optionalElement(message, 'calledNumber')) ??
    firstOf(facts.calledAliases, aliasNumber) ??
    firstOf(facts.calledAliases, aliasText);
  const redirecting = numberText(optionalElement(message, 'redirectingNumber'));
  return {
    caller: { uri: uriOf(caller.number, host), ...caller },
    called: { number, uri: uriOf(number, path.local.host, path.local.port) },
    redirectedBy: redirecting === undefined ? undefined : { number: redirecting },
    remoteAddress: path.remote,
    hopsLeft: setup.hopCount,
  };
}
