import type { Ending, Timer } from '@x/call';
import { causes, messageTypes } from '@x/q931';
import type { CallContext } from '../context.js';
import type { H323Timers } from '../options.js';

/** The user side's states that H.225.0 uses, with their numbers (Q.931 2.1.1). */
export const STATE_NUMBERS = {
  idle: 0,
  initiated: 1,
  overlapSending: 2,
  outgoingProceeding: 3,
  delivered: 4,
  present: 6,
  received: 7,
  incomingProceeding: 9,
  active: 10,
  overlapReceiving: 25,
} as const;

export type State = keyof typeof STATE_NUMBERS;

type Moves = Readonly<Partial<Record<State, Readonly<Partial<Record<number, State>>>>>>;

const { setup, setupAcknowledge, callProceeding, progress, alerting, connect } = messageTypes;

const CALLING = { [alerting]: 'delivered', [connect]: 'active' } as const;
const CALLED = { [alerting]: 'received', [connect]: 'active' } as const;
const PROCEEDS = {
  [callProceeding]: 'outgoingProceeding',
  [progress]: 'outgoingProceeding',
} as const;

const ON_RECEIVING: Moves = {
  idle: { [setup]: 'present' },
  initiated: { [setupAcknowledge]: 'overlapSending', ...PROCEEDS, ...CALLING },
  overlapSending: { [callProceeding]: 'outgoingProceeding', ...CALLING },
  outgoingProceeding: CALLING,
  delivered: { [connect]: 'active' },
};

const ON_SENDING: Moves = {
  idle: { [setup]: 'initiated' },
  present: {
    [setupAcknowledge]: 'overlapReceiving',
    [callProceeding]: 'incomingProceeding',
    ...CALLED,
  },
  overlapReceiving: { [callProceeding]: 'incomingProceeding', ...CALLED },
  incomingProceeding: CALLED,
  received: { [connect]: 'active' },
};

type Limit = readonly [timer: keyof H323Timers, ending: Ending];

const NO_ANSWER: Limit = ['t301', { reason: 'no-answer', detail: 'T301: nobody answered' }];

/** How long a caller stays in each state. */
const LIMITS: Readonly<Partial<Record<State, Limit>>> = {
  initiated: ['t303', { reason: 'timeout', detail: 'T303: the Setup got no response' }],
  overlapSending: [
    't304',
    { cause: causes.invalidNumberFormat, detail: 'T304: digits are missing' },
  ],
  outgoingProceeding: ['t310', { reason: 'timeout', detail: 'T310: the call made no progress' }],
  delivered: NO_ANSWER,
};

/** The Q.931 state of a call, and the timer that goes with it. */
export class CallState {
  current: State = 'idle';
  readonly #call: CallContext;
  #timer: Timer | undefined;

  constructor(call: CallContext) {
    this.#call = call;
  }

  sent(type: number): void {
    const digits = type === messageTypes.information && this.current === 'overlapSending';
    this.#enter(digits ? this.current : ON_SENDING[this.current]?.[type]);
  }

  received(type: number): void {
    this.#enter(ON_RECEIVING[this.current]?.[type]);
    // Beyond a gateway there may be tones in place of Alerting (Q.931 5.1.6).
    if (type === progress && this.current === 'outgoingProceeding') this.#limit(NO_ANSWER);
  }

  #enter(state: State | undefined): void {
    if (state === undefined) return;
    this.current = state;
    this.#limit(LIMITS[state]);
  }

  #limit(limit: Limit | undefined): void {
    this.#timer?.cancel();
    this.#timer =
      limit &&
      this.#call.after(limit[0], () => {
        this.#call.leg.connection.hangUp(limit[1]);
      });
  }
}
