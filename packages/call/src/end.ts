import { CodecError, printable } from '@x/bitstream';
import { causeName, causes } from '@x/q931';

/** Why a call ended, or why a request failed. */
export type EndReason =
  | 'normal'
  | 'busy'
  | 'no-answer'
  | 'rejected'
  | 'not-found'
  | 'invalid-number'
  | 'unreachable'
  | 'congestion'
  | 'no-bandwidth'
  | 'incompatible'
  | 'unauthorized'
  | 'unsupported'
  | 'forwarded'
  | 'loop'
  | 'timeout'
  | 'connection-lost'
  | 'protocol-error'
  | 'invalid-state'
  | 'failed'
  | 'cancelled'
  | 'transferred'
  | 'duration-limit'
  | 'shutdown';

/** Each reason's own cause, then the others that mean it. A shared cause means the first reason. */
const CAUSES: Readonly<Record<EndReason, readonly (keyof typeof causes)[]>> = {
  normal: ['normalCallClearing', 'normalUnspecified', 'nonSelectedUserClearing'],
  busy: ['userBusy'],
  'no-answer': ['noAnswerFromUser', 'noUserResponding'],
  rejected: ['callRejected', 'callRejectedByFeature', 'facilityRejected'],
  'not-found': ['unallocatedNumber', 'numberChanged', 'portedNumber'],
  'invalid-number': ['invalidNumberFormat', 'misdialledTrunkPrefix'],
  unreachable: [
    'destinationOutOfOrder',
    'noRouteToDestination',
    'noRouteToTransitNetwork',
    'subscriberAbsent',
    'networkOutOfOrder',
  ],
  congestion: [
    'noCircuitAvailable',
    'switchingEquipmentCongestion',
    'requestedCircuitNotAvailable',
    'resourceUnavailable',
  ],
  'no-bandwidth': ['qualityOfServiceNotAvailable'],
  incompatible: [
    'incompatibleDestination',
    'bearerCapabilityNotImplemented',
    'bearerCapabilityNotPresentlyAvailable',
  ],
  unauthorized: [
    'bearerCapabilityNotAuthorized',
    'requestedFacilityNotSubscribed',
    'outgoingCallsBarredWithinClosedUserGroup',
    'incomingCallsBarredWithinClosedUserGroup',
    'userNotMemberOfClosedUserGroup',
  ],
  unsupported: ['serviceOrOptionNotImplemented', 'requestedFacilityNotImplemented'],
  forwarded: ['redirectionToNewDestination'],
  loop: ['exchangeRoutingError'],
  timeout: ['recoveryOnTimerExpiry'],
  'connection-lost': ['temporaryFailure'],
  'protocol-error': ['protocolError'],
  'invalid-state': ['messageNotCompatibleWithCallState'],
  failed: ['interworking'],
  cancelled: ['normalCallClearing'],
  transferred: ['normalCallClearing'],
  'duration-limit': ['normalCallClearing'],
  shutdown: ['temporaryFailure'],
};

/** An unlisted cause is read by its class, the top three of its seven bits (Q.850 2.2.5). */
const CLASSES: readonly EndReason[] = [
  'failed',
  'normal',
  'congestion',
  'unsupported',
  'unsupported',
  'protocol-error',
  'protocol-error',
  'failed',
];

/** The Q.850 cause that is sent for a reason. */
export function causeOfReason(reason: EndReason): number {
  if (Object.hasOwn(CAUSES, reason)) return causes[CAUSES[reason][0]!];
  throw new TypeError(`No end reason is named ${reason}: use ${Object.keys(CAUSES).join(', ')}`);
}

/** The reason that a Q.850 cause stands for. */
export function reasonOfCause(cause: number): EndReason {
  const reasons = Object.keys(CAUSES) as EndReason[];
  const listed = reasons.find((reason) => CAUSES[reason].some((name) => causes[name] === cause));
  if (listed === 'invalid-state') return 'protocol-error';
  return listed ?? CLASSES[cause >> 4] ?? 'failed';
}

/** How a call ended. */
export interface CallEnd {
  readonly reason: EndReason;
  /** The Q.850 cause: the one received, or else the reason's. */
  readonly cause: number;
  readonly by: 'local' | 'remote';
  /** More, for a person to read. It may be the peer's text. */
  readonly detail?: string | undefined;
  /** With the reason `forwarded`: the URI to call instead. */
  readonly forwardedTo?: string | undefined;
}

/** A reason, a Q.850 cause, or both with more. Whichever is missing follows from the other. */
export type Ending = EndReason | number | Partial<Omit<CallEnd, 'by'>>;

export function toCallEnd(ending: Ending, by: CallEnd['by']): CallEnd {
  if (typeof ending === 'string') return { reason: ending, cause: causeOfReason(ending), by };
  if (typeof ending === 'number') return toCallEnd({ cause: ending }, by);
  const { detail, forwardedTo, cause = causeOfReason(ending.reason ?? 'normal') } = ending;
  if ((cause & 127) !== cause) throw new RangeError(`A Q.850 cause is 0 to 127, not ${cause}`);
  return {
    reason: ending.reason ?? reasonOfCause(cause),
    cause,
    by,
    ...(detail !== undefined && { detail }),
    ...(forwardedTo !== undefined && { forwardedTo }),
  };
}

/** A call, or a request within one, failed. */
export class CallError extends Error {
  override readonly name: string = 'CallError';
  readonly reason: EndReason;
  /** The reason as a Q.850 cause. */
  readonly q850: number;
  /** How the call ended, when that is what went wrong. */
  readonly end: CallEnd | undefined;

  constructor(why: EndReason | CallEnd, message?: string) {
    const end = typeof why === 'string' ? undefined : why;
    const { reason, cause, detail } = end ?? toCallEnd(why, 'local');
    const more = detail === undefined ? '' : `: ${printable(detail)}`;
    super(message ?? `${end ? 'The call ended: ' : ''}${reason} (${causeName(cause)})${more}`);
    this.reason = reason;
    this.q850 = cause;
    this.end = end;
  }
}

const NETWORK_ERRORS: ReadonlyMap<unknown, EndReason> = new Map([
  ['ECONNREFUSED', 'unreachable'],
  ['EHOSTUNREACH', 'unreachable'],
  ['ENETUNREACH', 'unreachable'],
  ['ENOTFOUND', 'unreachable'],
  ['EAI_AGAIN', 'unreachable'],
  ['ETIMEDOUT', 'unreachable'],
  ['ECONNRESET', 'connection-lost'],
  ['EPIPE', 'connection-lost'],
  ['EADDRINUSE', 'congestion'],
  ['EMFILE', 'congestion'],
]);

/** The ending that a thrown error stands for. */
export function endingOfError(error: unknown): Ending {
  if (!(error instanceof Error)) return { reason: 'failed', detail: String(error) };
  const detail = error.message;
  if (error instanceof CallError) return { reason: error.reason, cause: error.q850, detail };
  if (error instanceof CodecError) return { reason: 'protocol-error', detail };
  return { reason: NETWORK_ERRORS.get((error as { code?: unknown }).code) ?? 'failed', detail };
}
