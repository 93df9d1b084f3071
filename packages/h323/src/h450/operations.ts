import type { EndReason } from '@x/call';
import { CallReroutingArg, CallWaitingArg, CIFrcRelArg, CIGetCIPLRes } from '../messages.js';
import { CINotificationArg, CIRequestArg, CIRequestRes, CISilentArg } from '../messages.js';
import { CTActiveArg, CTCompleteArg, CTIdentifyRes, CTInitiateArg } from '../messages.js';
import { CTSetupArg, CTUpdateArg, DivertingLegInformation1Arg } from '../messages.js';
import { DivertingLegInformation2Arg, DivertingLegInformation3Arg } from '../messages.js';
import { MWIActivateArg, MWIDeactivateArg, MWIInterrogateArg } from '../messages.js';
import { MWIInterrogateRes } from '../messages.js';
import { eitherPadding, type Codec } from './call-identity.js';

/** A remote operation. An argument or result that holds only extensions has no codec. */
export interface Operation<Argument = undefined, Result = undefined> {
  readonly name: string;
  readonly code: number;
  readonly argument?: Codec<Argument>;
  readonly result?: Codec<Result>;
  /** Its argument may be left out. */
  readonly optional?: boolean;
}

/** H.450.7 makes its result mandatory: a list of extensions, here of none. */
const NO_EXTENSIONS: Codec<undefined> = { encode: () => Uint8Array.of(0), decode: () => undefined };

// H.450.2
export const callTransferIdentify: Operation<undefined, CTIdentifyRes> = {
  name: 'callTransferIdentify',
  code: 7,
  result: CTIdentifyRes,
};
export const callTransferAbandon: Operation = { name: 'callTransferAbandon', code: 8 };
export const callTransferInitiate: Operation<CTInitiateArg> = {
  name: 'callTransferInitiate',
  code: 9,
  argument: eitherPadding(CTInitiateArg, 2),
};
export const callTransferSetup: Operation<CTSetupArg> = {
  name: 'callTransferSetup',
  code: 10,
  argument: eitherPadding(CTSetupArg, 3),
};
export const callTransferActive: Operation<CTActiveArg> = {
  name: 'callTransferActive',
  code: 11,
  argument: CTActiveArg,
};
export const callTransferComplete: Operation<CTCompleteArg> = {
  name: 'callTransferComplete',
  code: 12,
  argument: CTCompleteArg,
};
export const callTransferUpdate: Operation<CTUpdateArg> = {
  name: 'callTransferUpdate',
  code: 13,
  argument: CTUpdateArg,
};

// H.450.3
export const callRerouting: Operation<CallReroutingArg> = {
  name: 'callRerouting',
  code: 19,
  argument: CallReroutingArg,
};
export const divertingLegInformation1: Operation<DivertingLegInformation1Arg> = {
  name: 'divertingLegInformation1',
  code: 20,
  argument: DivertingLegInformation1Arg,
};
export const divertingLegInformation2: Operation<DivertingLegInformation2Arg> = {
  name: 'divertingLegInformation2',
  code: 21,
  argument: DivertingLegInformation2Arg,
};
export const divertingLegInformation3: Operation<DivertingLegInformation3Arg> = {
  name: 'divertingLegInformation3',
  code: 22,
  argument: DivertingLegInformation3Arg,
};

// H.450.4
export const holdNotific: Operation = { name: 'holdNotific', code: 101 };
export const retrieveNotific: Operation = { name: 'retrieveNotific', code: 102 };
export const remoteHold: Operation = { name: 'remoteHold', code: 103 };
export const remoteRetrieve: Operation = { name: 'remoteRetrieve', code: 104 };

// H.450.6
export const callWaiting: Operation<CallWaitingArg | undefined> = {
  name: 'callWaiting',
  code: 105,
  argument: CallWaitingArg,
  optional: true,
};

// H.450.7
export const mwiActivate: Operation<MWIActivateArg> = {
  name: 'mwiActivate',
  code: 80,
  argument: MWIActivateArg,
  result: NO_EXTENSIONS,
};
export const mwiDeactivate: Operation<MWIDeactivateArg> = {
  name: 'mwiDeactivate',
  code: 81,
  argument: MWIDeactivateArg,
  result: NO_EXTENSIONS,
};
export const mwiInterrogate: Operation<MWIInterrogateArg, MWIInterrogateRes> = {
  name: 'mwiInterrogate',
  code: 82,
  argument: MWIInterrogateArg,
  result: MWIInterrogateRes,
};

// H.450.11
export const callIntrusionRequest: Operation<CIRequestArg, CIRequestRes> = {
  name: 'callIntrusionRequest',
  code: 43,
  argument: CIRequestArg,
  result: CIRequestRes,
};
export const callIntrusionGetCIPL: Operation<undefined, CIGetCIPLRes> = {
  name: 'callIntrusionGetCIPL',
  code: 44,
  result: CIGetCIPLRes,
};
export const callIntrusionIsolate: Operation = { name: 'callIntrusionIsolate', code: 45 };
export const callIntrusionForcedRelease: Operation<CIFrcRelArg | undefined> = {
  name: 'callIntrusionForcedRelease',
  code: 46,
  argument: CIFrcRelArg,
  optional: true,
};
export const callIntrusionSilentMonitor: Operation<CISilentArg> = {
  name: 'callIntrusionSilentMonitor',
  code: 116,
  argument: CISilentArg,
};
export const callIntrusionNotification: Operation<CINotificationArg> = {
  name: 'callIntrusionNotification',
  code: 117,
  argument: CINotificationArg,
};

export type ErrorName =
  | 'userNotSubscribed'
  | 'rejectedByNetwork'
  | 'rejectedByUser'
  | 'notAvailable'
  | 'invalidServedUserNumber'
  | 'invalidCallState'
  | 'basicServiceNotProvided'
  | 'supplementaryServiceInteractionNotAllowed'
  | 'resourceUnavailable'
  | 'invalidDivertedNumber'
  | 'numberOfDiversionsExceeded'
  | 'callFailure'
  | 'notActivated'
  | 'temporarilyUnavailable'
  | 'invalidReroutingNumber'
  | 'unrecognizedCallIdentity'
  | 'establishmentFailure'
  | 'notAuthorized'
  | 'notBusy';

/** Each error's code, which is the same in every service, and what it means to the application. */
export const ERRORS: Readonly<Record<ErrorName, readonly [code: number, reason: EndReason]>> = {
  userNotSubscribed: [0, 'unauthorized'],
  rejectedByNetwork: [1, 'rejected'],
  rejectedByUser: [2, 'rejected'],
  notAvailable: [3, 'rejected'],
  invalidServedUserNumber: [6, 'not-found'],
  invalidCallState: [7, 'invalid-state'],
  basicServiceNotProvided: [8, 'unsupported'],
  supplementaryServiceInteractionNotAllowed: [10, 'invalid-state'],
  resourceUnavailable: [11, 'congestion'],
  invalidDivertedNumber: [12, 'invalid-number'],
  numberOfDiversionsExceeded: [24, 'loop'],
  callFailure: [25, 'failed'],
  notActivated: [31, 'not-found'],
  temporarilyUnavailable: [1000, 'congestion'],
  invalidReroutingNumber: [1004, 'invalid-number'],
  unrecognizedCallIdentity: [1005, 'not-found'],
  establishmentFailure: [1006, 'unreachable'],
  notAuthorized: [1007, 'unauthorized'],
  notBusy: [1009, 'invalid-state'],
};
