import type { CallEnd, Ending, EndReason } from '@x/call';
import { causes } from '@x/q931';
import type { ReleaseCompleteReason } from '../messages.js';
import { optionalElement, type SignallingMessage } from './message.js';

type ReasonName = Exclude<keyof ReleaseCompleteReason, '$unknown'>;

/** Each reason's cause (H.225.0 7.2.2.8), and its meaning where the cause alone would mislead. */
const REASONS: Readonly<Record<ReasonName, readonly [cause: number, reason?: EndReason]>> = {
  noBandwidth: [34, 'no-bandwidth'],
  gatekeeperResources: [47],
  unreachableDestination: [3],
  destinationRejection: [16, 'rejected'],
  invalidRevision: [88],
  noPermission: [111, 'unauthorized'],
  unreachableGatekeeper: [38],
  gatewayResources: [42],
  badFormatAddress: [28],
  adaptiveBusy: [41, 'congestion'],
  inConf: [17],
  undefinedReason: [31],
  facilityCallDeflection: [16, 'forwarded'],
  securityDenied: [31, 'unauthorized'],
  calledPartyNotRegistered: [20, 'not-found'],
  callerNotRegistered: [31, 'unauthorized'],
  newConnectionNeeded: [47],
  nonStandardReason: [127],
  replaceWithConferenceInvite: [31],
  genericDataReason: [31],
  neededFeatureNotSupported: [31, 'unsupported'],
  tunnelledSignallingRejected: [127],
  invalidCID: [3],
  securityError: [31, 'unauthorized'],
  hopCountExceeded: [3, 'loop'],
};

/** A cause is always sent. These go with it, for peers that look at the reason first. */
const SENT: Readonly<Partial<Record<EndReason, ReleaseCompleteReason>>> = {
  'no-bandwidth': { noBandwidth: null },
  unauthorized: { securityDenied: null },
  forwarded: { facilityCallDeflection: null },
  loop: { hopCountExceeded: null },
  'invalid-number': { badFormatAddress: null },
};

export const releaseReasonOf = ({ reason }: CallEnd): ReleaseCompleteReason | undefined =>
  SENT[reason];

/** What a Release Complete means. A cause that says more than "normal" outranks the reason. */
export function endingOfRelease(message: SignallingMessage, answered: boolean): Ending {
  const sent = optionalElement(message, 'cause')?.value;
  const [name] = Object.keys(message.pdu?.['h323-message-body'].releaseComplete?.reason ?? {});
  if (name === undefined || !Object.hasOwn(REASONS, name)) return sent ?? causes.normalUnspecified;
  const [usual, reason] = REASONS[name as ReasonName];
  const cause = sent ?? usual;
  const agrees = [usual, causes.normalCallClearing, causes.normalUnspecified].includes(cause);
  if (name === 'undefinedReason' || !agrees) return cause;
  if (!reason || (answered && reason === 'rejected')) return { cause, detail: name };
  return { cause, reason, detail: name };
}
