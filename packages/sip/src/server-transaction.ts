import type { Clock, Timer } from '@x/call';
import { parseQualified, splitList, type Via } from './fields.js';
import type { Flow } from './flow.js';
import {
  encodeSip,
  withContent,
  type Content,
  type SipHeader,
  type SipRequest,
} from './message.js';
import type { Received } from './received.js';
import { phraseOf } from './status.js';
import { retransmit, T2, T4, TRANSACTION_TIMEOUT } from './timers.js';

/** A request, and as much as is needed to answer it. */
export type Answerable = Pick<Received<SipRequest>, 'message' | 'flow' | 'via'>;

/** Adds `received` (RFC 3261 18.2.1) and fills in `rport` (RFC 3581). */
function stampVia(value: string, via: Via, { remote }: Flow): string {
  const symmetric = via.parameters.has('rport');
  if (!symmetric && via.host === remote.host) return value;
  const [top = '', ...rest] = splitList(value);
  const kept = splitList(top, ';').filter((part) => !/^(rport|received)\s*(=|$)/i.test(part));
  kept.push(`received=${remote.host}`);
  if (symmetric) kept.push(`rport=${remote.port}`);
  return [kept.join(';'), ...rest].join(', ');
}

const hasTag = (to: string): boolean =>
  parseQualified(to.slice(to.lastIndexOf('>') + 1))[1].has('tag');

/** RFC 3261 8.2.6. */
export function encodeResponse(
  request: Answerable,
  tag: string,
  status: number,
  content: Content,
): Uint8Array {
  const fields: SipHeader[] = [];
  const { message, via, flow } = request;
  const makesDialog = message.method === 'INVITE' && status > 100 && status < 300;
  let stamped = false;
  for (const header of message.headers) {
    const [name, value] = header;
    if (name === 'Via') {
      fields.push(stamped ? header : [name, stampVia(value, via, flow)]);
      stamped = true;
    } else if (name === 'To') {
      fields.push(status === 100 || hasTag(value) ? header : [name, `${value};tag=${tag}`]);
    } else if (name === 'From' || name === 'Call-ID' || name === 'CSeq') fields.push(header);
    else if (name === 'Record-Route' ? makesDialog : name === 'Timestamp' && status === 100)
      fields.push(header);
  }
  return encodeSip({ status, reason: phraseOf(status), ...withContent(fields, content) });
}

/** RFC 3261 18.2.2. `maddr` is not obeyed: it would let a request aim its answer anywhere. */
export const returnPath = ({ flow, via }: Answerable): Flow =>
  via.parameters.has('rport') ? flow : flow.toPort(via.port ?? 5060);

/**
 * The server transactions of RFC 3261 17.2. It also repeats a 2xx to an INVITE until the ACK, which
 * 13.3.1.4 leaves to its user.
 */
export class ServerTransaction {
  /** The To tag of its responses. */
  readonly tag: string;
  /** Hears a CANCEL that comes before the final response. */
  onCancel: ((cancel: SipRequest) => void) | undefined;
  readonly #invite: boolean;
  readonly #path: Flow;
  readonly #clock: Clock;
  readonly #forget: () => void;
  /** Dropped at the final response: only its bytes linger. */
  #request: Answerable | undefined;
  #status = 0;
  #last: Uint8Array | undefined;
  #retransmission: Timer | undefined;
  #timer: Timer | undefined;
  #onAck: ((ack: SipRequest | undefined) => void) | undefined;

  constructor(request: Received<SipRequest>, tag: string, clock: Clock, forget: () => void) {
    this.tag = tag;
    this.#request = request;
    this.#invite = request.method === 'INVITE';
    this.#path = returnPath(request);
    this.#clock = clock;
    this.#forget = forget;
  }

  get answered(): boolean {
    return this.#request === undefined;
  }

  /**
   * Does nothing after the final response. `onAck` hears the ACK of a final response to an INVITE,
   * or nothing if none comes.
   */
  respond(
    status: number,
    content: Content = {},
    onAck?: (ack: SipRequest | undefined) => void,
  ): void {
    if (this.#request === undefined) {
      onAck?.(undefined);
      return;
    }
    this.#last = encodeResponse(this.#request, this.tag, status, content);
    this.#status = status;
    this.repeat();
    if (status < 200) return;
    this.#request = this.onCancel = undefined;
    this.#onAck = onAck;
    const unreliable = this.#path.transport === 'udp';
    if (this.#invite && (unreliable || status < 300)) {
      this.#retransmission = retransmit(this.#clock, this.repeat.bind(this), (interval) =>
        Math.min(2 * interval, T2),
      );
    }
    this.#expireIn(this.#invite || unreliable ? TRANSACTION_TIMEOUT : 0);
  }

  /** Sends the latest response again. */
  repeat(): void {
    if (this.#last) this.#path.send(this.#last);
  }

  acknowledge(ack: Received<SipRequest>): void {
    if (this.#status < 200 || this.#last === undefined) return;
    if (this.#status < 300 && ack.toTag !== this.tag) return;
    if (this.#status >= 300) this.#expireIn(T4);
    this.#settle(ack.message);
  }

  terminate(): void {
    this.#request = undefined;
    this.#timer?.cancel();
    this.#forget();
    this.#settle(undefined);
  }

  #expireIn(delay: number): void {
    this.#timer?.cancel();
    this.#timer = this.#clock.after(delay, this.terminate.bind(this));
  }

  #settle(ack: SipRequest | undefined): void {
    const onAck = this.#onAck;
    this.#retransmission?.cancel();
    this.#onAck = this.#last = this.#retransmission = undefined;
    onAck?.(ack);
  }
}
