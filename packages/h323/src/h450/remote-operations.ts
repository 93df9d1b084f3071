import { CallError, type Timer } from '@x/call';
import { messageTypes } from '@x/q931';
import type { CallParts } from '../call-parts.js';
import { LENIENT, type SignallingMessage } from '../h225/message.js';
import { unlessMalformed } from '../malformed.js';
import { H4501SupplementaryService, type ServiceApdus } from '../messages.js';
import type { H323Timers } from '../options.js';
import type { Codec } from './call-identity.js';
import { ERRORS, type ErrorName, type Operation } from './operations.js';

type Apdu = NonNullable<ServiceApdus['rosApdus']>[number];
type Interpretation = NonNullable<H4501SupplementaryService['interpretationApdu']>;
type Raw = NonNullable<NonNullable<Apdu['invoke']>['argument']>;

/** The types of message in the next of which an APDU goes. With none, it has a Facility at once. */
export type Carrier = readonly number[] | undefined;

const { setup, alerting, connect, releaseComplete } = messageTypes;
export const IN_SETUP: Carrier = [setup];
export const IN_ALERTING: Carrier = [alerting];
export const IN_CONNECT: Carrier = [connect];
export const IN_RELEASE: Carrier = [releaseComplete];
export const IN_ACCEPTANCE: Carrier = [alerting, connect];
export const IN_RESPONSE: Carrier = [alerting, connect, releaseComplete];

/** Answers one invocation. */
export interface Reply<Result> {
  result(value: Result, carrier?: Carrier): void;
  error(name: ErrorName, carrier?: Carrier): void;
}

/** The peer's answer, or its absence. */
export type Outcome<Result> =
  | { readonly result: Result; readonly failure?: undefined }
  | { readonly failure: CallError; readonly error?: ErrorName | undefined };

// X.880's problems.
const [UNRECOGNIZED_OPERATION, MISTYPED_ARGUMENT, UNRECOGNIZED_INVOCATION] = [1, 2, 0];

/** APDUs that may wait for a message to go in. */
const MAX_QUEUED = 64;

const DISCARD: Interpretation = { discardAnyUnrecognizedInvokePdu: null };
const REJECT: Interpretation = { rejectAnyUnrecognizedInvokePdu: null };

const toRaw = <T>(codec: Codec<T>, value: T): Raw => ({ $raw: codec.encode(value), rules: 'aper' });

const fromRaw = <T>(codec: Codec<T>, raw: Raw | undefined): { value: T } | undefined =>
  raw && unlessMalformed(() => ({ value: codec.decode(raw.$raw, LENIENT) }));

function outcomeOf<A, R>({ name, result }: Operation<A, R>, apdu: Apdu): Outcome<R> {
  if (apdu.reject) {
    const unknown = apdu.reject.problem.invoke === UNRECOGNIZED_OPERATION;
    const message = `The peer ${unknown ? 'does not have' : 'could not read'} ${name}`;
    return { failure: new CallError(unknown ? 'unsupported' : 'protocol-error', message) };
  }
  if (apdu.returnError) {
    const { local, global } = apdu.returnError.errcode;
    const error = (Object.keys(ERRORS) as ErrorName[]).find((key) => ERRORS[key][0] === local);
    const message = `The peer refused ${name}: ${error ?? `error ${String(local ?? global)}`}`;
    return { failure: new CallError(error ? ERRORS[error][1] : 'rejected', message), error };
  }
  if (!result) return { result: undefined as R };
  const raw = apdu.returnResult?.result?.result ?? { $raw: new Uint8Array(), rules: 'aper' };
  const read = fromRaw(result, raw);
  if (read) return { result: read.value };
  return { failure: new CallError('protocol-error', `The result of ${name} cannot be read`) };
}

/** One call's H.450.1: it carries operations in call signalling, and pairs them with their answers. */
export class RemoteOperations {
  readonly #parts: CallParts;
  /** Each says whether it could read the argument. */
  readonly #handlers = new Map<unknown, (invoke: NonNullable<Apdu['invoke']>) => boolean>();
  readonly #pending = new Map<unknown, (answer: Apdu) => void>();
  #queue: { readonly carrier: readonly number[]; readonly bytes: Uint8Array }[] = [];
  #lastId = 0;

  constructor(parts: CallParts) {
    this.#parts = parts;
    // Last, so that every other hook sees a message with its APDUs.
    parts.call.hooks.push({ send: this.#attach.bind(this) });
  }

  handle<A, R>(
    operation: Operation<A, R>,
    handler: (argument: A, reply: Reply<R>) => unknown,
  ): void {
    const { code, argument: codec, result: resultCodec, optional } = operation;
    this.#handlers.set(code, ({ invokeId, argument }) => {
      const read =
        codec && (argument || !optional) ? fromRaw(codec, argument) : { value: undefined as A };
      if (!read) return false;
      const reply: Reply<R> = {
        result: (value, carrier) => {
          const result = resultCodec && {
            opcode: { local: code },
            result: toRaw(resultCodec, value),
          };
          this.#send({ returnResult: { invokeId, ...(result && { result }) } }, carrier);
        },
        error: (name, carrier) => {
          this.#send({ returnError: { invokeId, errcode: { local: ERRORS[name][0] } } }, carrier);
        },
      };
      this.#parts.call.leg.guard(() => handler(read.value, reply));
      return true;
    });
  }

  /** Sends an operation that has no answer. */
  notify<A, R>(operation: Operation<A, R>, argument: A, carrier?: Carrier): void {
    this.#invoke(operation, argument, carrier, DISCARD);
  }

  /** `settle` is called as the answer is read, before the message that brought it takes effect. */
  invoke<A, R>(
    operation: Operation<A, R>,
    argument: A,
    { timer, carrier }: { readonly timer?: keyof H323Timers; readonly carrier?: Carrier },
    settle: (outcome: Outcome<R>) => void,
  ): void {
    const id = this.#invoke(operation, argument, carrier, REJECT);
    const limit: Timer | undefined =
      timer &&
      this.#parts.call.after(timer, () => {
        this.#pending.delete(id);
        settle({ failure: new CallError('timeout', `The peer did not answer ${operation.name}`) });
      });
    this.#pending.set(id, (answer) => {
      this.#pending.delete(id);
      limit?.cancel();
      settle(outcomeOf(operation, answer));
    });
  }

  /** Invokes in a Facility. Rejects with a `CallError`, also if the call ends first. */
  request<A, R>(operation: Operation<A, R>, argument: A): Promise<R> {
    return this.#parts.call.expect((resolve, reject) => {
      this.invoke(operation, argument, { timer: 'h450' }, (outcome) => {
        if (outcome.failure) reject(outcome.failure);
        else resolve(outcome.result);
      });
    });
  }

  /** What cannot be read is passed over, because a service's fault need not cost the call. */
  receive({ pdu, type }: SignallingMessage): void {
    for (const bytes of pdu?.h4501SupplementaryService ?? []) {
      const service = unlessMalformed(() => H4501SupplementaryService.decode(bytes, LENIENT));
      for (const apdu of service?.serviceApdu.rosApdus ?? []) {
        if (this.#parts.call.ended) return;
        const refusal = this.#receive(apdu, service?.interpretationApdu);
        if (!refusal || type === releaseComplete) continue;
        const fatal =
          apdu.invoke && service?.interpretationApdu?.clearCallIfAnyInvokePduNotRecognized === null;
        this.#send(
          { reject: refusal },
          fatal ? IN_RELEASE : type === setup ? IN_RESPONSE : undefined,
        );
        if (fatal) {
          const detail = 'the peer needs a supplementary service that this side lacks';
          this.#parts.call.leg.connection.hangUp({ reason: 'unsupported', detail });
        }
      }
    }
  }

  /** Gives the Reject that is due, if one is. */
  #receive(apdu: Apdu, interpretation: Interpretation | undefined): Apdu['reject'] {
    const { invoke, returnResult, returnError, reject } = apdu;
    if (invoke) {
      const { invokeId, opcode } = invoke;
      const handler = this.#handlers.get(opcode.local);
      const discard = !handler && interpretation?.discardAnyUnrecognizedInvokePdu === null;
      if (discard || handler?.(invoke)) return undefined;
      return {
        invokeId,
        problem: { invoke: handler ? MISTYPED_ARGUMENT : UNRECOGNIZED_OPERATION },
      };
    }
    const { invokeId } = returnResult ?? returnError ?? reject;
    // A Reject of one of our answers has the peer's number, which may be the same as one of ours.
    if ((reject?.problem.returnResult ?? reject?.problem.returnError) !== undefined)
      return undefined;
    const settle = this.#pending.get(invokeId);
    settle?.(apdu);
    if (settle || reject) return undefined;
    const problem = UNRECOGNIZED_INVOCATION;
    return {
      invokeId,
      problem: returnResult ? { returnResult: problem } : { returnError: problem },
    };
  }

  #invoke<A, R>(
    operation: Operation<A, R>,
    value: A,
    carrier: Carrier,
    interpretation: Interpretation,
  ): number {
    const invokeId = (this.#lastId = (this.#lastId % 0xffff) + 1);
    const argument = operation.argument && toRaw(operation.argument, value);
    const invoke = { invokeId, opcode: { local: operation.code }, ...(argument && { argument }) };
    this.#send({ invoke }, carrier, interpretation);
    return invokeId;
  }

  #send(apdu: Apdu, carrier: Carrier, interpretationApdu?: Interpretation): void {
    const { call, signalling } = this.#parts;
    if (this.#queue.length >= MAX_QUEUED) {
      call.leg.connection.hangUp({ reason: 'protocol-error', detail: 'too many H.450 operations' });
    }
    if (call.ended) return;
    const bytes = H4501SupplementaryService.encode({
      networkFacilityExtension: {
        sourceEntity: { endpoint: null },
        destinationEntity: { endpoint: null },
      },
      ...(interpretationApdu && { interpretationApdu }),
      serviceApdu: { rosApdus: [apdu] },
    });
    // What waits for a response to the Setup would wait for the whole call, once that is past.
    const waits = carrier && (signalling.state.current !== 'active' || carrier === IN_RELEASE);
    this.#queue.push({ carrier: waits ? carrier : [messageTypes.facility], bytes });
    if (!waits) signalling.sendFacility({ reason: { undefinedReason: null } });
  }

  #attach({ type, pdu }: SignallingMessage): void {
    const due = this.#queue.filter(({ carrier }) => carrier.includes(type));
    if (!pdu || due.length === 0) return;
    this.#queue = this.#queue.filter((entry) => !due.includes(entry));
    pdu.h4501SupplementaryService = due.map(({ bytes }) => bytes);
  }
}
