import { CallError } from '@x/call';
import type { CallContext } from '../context.js';
import { callWaiting } from './operations.js';
import type { ServiceFacts } from './options.js';
import { IN_ALERTING, type RemoteOperations } from './remote-operations.js';

const MAX_OTHERS = 255;

/** Call waiting, in both roles (H.450.6). */
export class CallWaiting {
  readonly #call: CallContext;
  readonly #operations: RemoteOperations;

  constructor(call: CallContext, operations: RemoteOperations, facts: ServiceFacts) {
    this.#call = call;
    this.#operations = operations;
    operations.handle(callWaiting, (argument) => {
      const { connection } = call.leg;
      if (connection.direction !== 'outgoing' || connection.phase === 'established') return;
      if (!facts.waiting) connection.on('established', () => (facts.waiting = undefined));
      facts.waiting = { others: argument?.nbOfAddWaitingCalls };
      call.leg.update({});
    });
  }

  alert(others: number | undefined): void {
    const { connection } = this.#call.leg;
    if (connection.direction !== 'incoming' || connection.phase === 'established') {
      throw new CallError('invalid-state', 'Only an unanswered incoming call can wait');
    }
    const argument =
      others === undefined ? {} : { nbOfAddWaitingCalls: Math.min(others, MAX_OTHERS) };
    const carrier = connection.phase === 'alerting' ? undefined : IN_ALERTING;
    this.#operations.notify(callWaiting, argument, carrier);
    connection.alert();
  }
}
