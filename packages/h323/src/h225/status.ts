import { CallError, type Timer } from '@x/call';
import { causes, createElements, messageTypes } from '@x/q931';
import type { CallContext } from '../context.js';
import { STATE_NUMBERS } from './call-state.js';
import { optionalElement, type SignallingMessage } from './message.js';
import type { Signalling } from './signalling.js';

const ENQUIRIES = 2;

/** Status and Status Enquiry (Q.931 5.8.10 and 5.8.11). */
export class StatusProcedure {
  readonly #call: CallContext;
  readonly #signalling: Signalling;
  #enquiry: Promise<number | undefined> | undefined;
  #answer: ((state: number | undefined) => void) | undefined;
  #timer: Timer | undefined;

  constructor(call: CallContext, signalling: Signalling) {
    this.#call = call;
    this.#signalling = signalling;
  }

  /** Only one is outstanding at a time. */
  enquire(): Promise<number | undefined> {
    return (this.#enquiry ??= this.#call
      .expect<number | undefined>((resolve, reject) => {
        const ask = (left: number): void => {
          const statusInquiry = this.#signalling.header;
          this.#signalling.send(messageTypes.statusEnquiry, { statusInquiry }, [], []);
          this.#timer = this.#call.after('t322', () => {
            if (left > 1) ask(left - 1);
            else reject(new CallError('timeout', 'T322: the Status Enquiry got no response'));
          });
        };
        this.#answer = resolve;
        ask(ENQUIRIES);
      })
      .finally(() => (this.#enquiry = this.#answer = undefined)));
  }

  report(cause: number): void {
    const { header: status, state } = this.#signalling;
    const callState = { state: STATE_NUMBERS[state.current] };
    const elements = createElements({ cause: { value: cause }, callState });
    this.#signalling.send(messageTypes.status, { status }, elements, []);
  }

  /** A Status is never answered: Polycom's RealPresence sends them in floods. */
  receive(message: SignallingMessage): void {
    const state = optionalElement(message, 'callState')?.state;
    this.#timer?.cancel();
    this.#answer?.(state);
    if (state !== STATE_NUMBERS.idle) return;
    const cause = causes.messageNotCompatibleWithCallState;
    this.#call.leg.ended({ cause, detail: 'the peer knows of no such call' });
  }
}
