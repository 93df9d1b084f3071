import { CallError, type Party } from '@x/call';
import type { CallContext } from '../context.js';
import type { CallReroutingArg, DivertingLegInformation2Arg } from '../messages.js';
import { addressOfParty, addressOfUri, ownAddress, partyOfAddress } from './endpoint-address.js';
import { uriOfAddress } from './endpoint-address.js';
import { callRerouting, divertingLegInformation1, divertingLegInformation2 } from './operations.js';
import { divertingLegInformation3 } from './operations.js';
import type { DiversionFacts, DiversionReason, ServiceFacts } from './options.js';
import { IN_CONNECT, IN_SETUP, type RemoteOperations, type Reply } from './remote-operations.js';

const MAX_DIVERSIONS = 15;
const REASONS = {
  unknown: 'unknown',
  unconditional: 'cfu',
  busy: 'cfb',
  'no-answer': 'cfnr',
} as const;
/** A Bearer Capability element for speech, which the rerouted Setup is to have. */
const BEARER = [0x04, 0x03, 0x80, 0x90, 0xa2];

const reasonOf = (wire: string): DiversionReason =>
  (Object.keys(REASONS) as DiversionReason[]).find((name) => REASONS[name] === wire) ?? 'unknown';

/** Call diversion, as the served, the rerouting and the diverted-to side (H.450.3). */
export class Diversion {
  readonly #call: CallContext;
  readonly #operations: RemoteOperations;
  readonly #facts: ServiceFacts;

  constructor(call: CallContext, operations: RemoteOperations, facts: ServiceFacts) {
    const { leg } = call;
    this.#call = call;
    this.#operations = operations;
    this.#facts = facts;
    operations.handle(callRerouting, this.#rerouted.bind(this));
    operations.handle(divertingLegInformation2, this.#arrived.bind(this));
    // A gatekeeper that reroutes the call itself only tells the caller.
    operations.handle(divertingLegInformation1, (told) => {
      if (!this.#calling) return;
      const { diversionReason, subscriptionOption, nominatedNr, nominatedInfo } = told;
      const count = (facts.diversion?.count ?? 0) + 1;
      facts.diversion = { reason: reasonOf(diversionReason), count, from: leg.connection.called };
      const shown = subscriptionOption === 'notificationWithDivertedToNr';
      leg.update(shown ? { called: partyOfAddress(nominatedNr, nominatedInfo) } : {});
    });
    operations.handle(divertingLegInformation3, (told) => {
      const { presentationAllowedIndicator: shown, redirectionNr, redirectionInfo } = told;
      if (!shown || !redirectionNr || leg.connection.direction !== 'outgoing') return;
      const party = partyOfAddress(redirectionNr, redirectionInfo);
      leg.update({ called: { ...leg.connection.called, ...party } });
    });
  }

  async divert(target: string, reason: DiversionReason): Promise<void> {
    const call = this.#call;
    const { connection } = call.leg;
    const before = this.#facts.diversion;
    const calledAddress = await addressOfUri(target, call);
    if (connection.direction !== 'incoming' || connection.phase === 'established') {
      throw new CallError('invalid-state', 'Only an unanswered incoming call can be diverted');
    }
    const diversionCounter = (before?.count ?? 0) + 1;
    if (diversionCounter > MAX_DIVERSIONS) {
      throw new CallError('loop', `The call has been diverted ${MAX_DIVERSIONS} times`);
    }
    const original = before?.original ?? before?.from;
    const argument: CallReroutingArg = {
      reroutingReason: REASONS[reason],
      calledAddress,
      diversionCounter,
      h225InfoElement: Uint8Array.from(BEARER),
      lastReroutingNr: ownAddress(call),
      subscriptionOption: 'notificationWithDivertedToNr',
      callingNumber: addressOfParty(connection.caller, call),
      ...(original && { originalCalledNr: addressOfParty(original, call) }),
    };
    await call.expect((resolve, reject) => {
      this.#operations.invoke(callRerouting, argument, { timer: 'h450' }, ({ failure }) => {
        if (failure) {
          reject(failure);
          return;
        }
        resolve(undefined);
        call.leg.ended({ reason: 'forwarded', forwardedTo: target });
      });
    });
  }

  /** Outgoing: says in the Setup that the call was diverted. */
  announce({ reason, count, from, original }: DiversionFacts): void {
    const argument = {
      diversionCounter: Math.max(1, Math.min(count, MAX_DIVERSIONS)),
      diversionReason: REASONS[reason],
      ...(from && { divertingNr: addressOfParty(from, this.#call) }),
      ...(original && { originalCalledNr: addressOfParty(original, this.#call) }),
    };
    this.#operations.notify(divertingLegInformation2, argument, IN_SETUP);
  }

  get #calling(): boolean {
    const { direction, phase } = this.#call.leg.connection;
    return direction === 'outgoing' && phase !== 'established';
  }

  #rerouted(request: CallReroutingArg, reply: Reply<undefined>): void {
    const { leg, settings } = this.#call;
    const target = uriOfAddress(request.calledAddress);
    // Counted here too, because a peer that does not count could keep a loop going.
    const count = Math.max(request.diversionCounter, (this.#facts.diversion?.count ?? 0) + 1);
    const { originalCalledNr, originalCalledInfo } = request;
    const diversion = {
      reason: reasonOf(request.reroutingReason),
      count,
      from: partyOfAddress(request.lastReroutingNr, request.redirectingInfo),
      original: originalCalledNr && partyOfAddress(originalCalledNr, originalCalledInfo),
    };
    if (!this.#calling) reply.error('supplementaryServiceInteractionNotAllowed');
    else if (target === undefined) reply.error('invalidDivertedNumber');
    else if (count > MAX_DIVERSIONS) reply.error('numberOfDiversionsExceeded');
    else if (settings.services?.mayDivert?.(leg.connection, target, diversion) === false) {
      reply.error('notAvailable');
    } else {
      this.#facts.diversion = diversion;
      reply.result(undefined);
      leg.ended({ reason: 'forwarded', forwardedTo: target });
    }
  }

  #arrived(told: DivertingLegInformation2Arg): void {
    const call = this.#call;
    const { direction, phase } = call.leg.connection;
    if (direction !== 'incoming' || phase !== 'setup') return;
    const { divertingNr, originalCalledNr } = told;
    const from: Party | undefined =
      divertingNr && partyOfAddress(divertingNr, told.redirectingInfo);
    const original = originalCalledNr && partyOfAddress(originalCalledNr, told.originalCalledInfo);
    const count = told.diversionCounter;
    this.#facts.diversion = { reason: reasonOf(told.diversionReason), count, from, original };
    if (from) call.leg.update({ redirectedBy: from });
    const argument = { presentationAllowedIndicator: true, redirectionNr: ownAddress(call) };
    this.#operations.notify(divertingLegInformation3, argument, IN_CONNECT);
  }
}
