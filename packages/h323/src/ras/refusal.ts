import { CallError, type EndReason } from '@x/call';
import { addressText, reasonName, type Ras } from './message.js';

const MEANINGS: readonly (readonly [EndReason, RegExp])[] = [
  [
    'unauthorized',
    /^security|^(invalidPermission|callerNotRegistered|invalidEndpointIdentifier|invalidAlias|terminalExcluded)$/,
  ],
  ['not-found', /^(calledPartyNotRegistered|notRegistered|unallocatedNumber)$/],
  ['no-bandwidth', /^(requestDenied|insufficientResources)$/],
  ['congestion', /^(resourceUnavailable|exceedsCallCapacity)$/],
  ['invalid-number', /^(incompleteAddress|aliasesInconsistent)$/],
  ['unreachable', /^noRouteToDestination$/],
  ['loop', /^hopCountExceeded$/],
  ['unsupported', /NotSupported$|^messageNotUnderstood$/],
];

/** The name of the reason in a rejection. */
export const refusalOf = ({ kind, body }: Ras): string =>
  kind === 'unknownMessageResponse' ? 'messageNotUnderstood' : reasonName(body.rejectReason);

/** The error for a rejection of `what`, which names H.225.0's reason. */
export function refusalError(reply: Ras, what: string): CallError {
  const name = refusalOf(reply);
  const [reason = 'rejected'] = MEANINGS.find(([, names]) => names.test(name)) ?? [];
  return new CallError(
    reason,
    `The gatekeeper at ${addressText(reply.from)} refused ${what}: ${name}`,
  );
}
