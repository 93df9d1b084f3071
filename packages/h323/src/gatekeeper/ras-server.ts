import { CodecError } from '@x/bitstream';
import type { Address } from '@x/rtp';
import { H225_VERSION } from '../h225/message.js';
import { sameBytes } from '../h235/secret.js';
import { unlessMalformed } from '../malformed.js';
import { readRas, reasonName, REPLIES, writeRas, type Ras, type RasKind } from '../ras/message.js';
import type { Admissions } from './admission.js';
import type { Neighbours } from './neighbours.js';
import { perSource } from './options.js';
import { Recent } from './recent.js';
import { discover, noteResources, register, unregister } from './registration.js';
import { Refusal, refuse, type Exchange, type Zone } from './zone.js';

/** A request that has been seen, and what was last sent for it. */
interface Served {
  readonly request: Uint8Array;
  reply: Uint8Array | undefined;
  to: Address;
  /** It could not be served, so its retransmission is. */
  failed?: true;
}

/** How each request is refused for a fault of ours. The others go unanswered, to be sent again. */
const UNAVAILABLE: Partial<Record<RasKind, string>> = {
  gatekeeperRequest: 'resourceUnavailable',
  registrationRequest: 'resourceUnavailable',
  admissionRequest: 'resourceUnavailable',
  locationRequest: 'resourceUnavailable',
  bandwidthRequest: 'insufficientResources',
};

/** Requests that are being served at once. A stalled store must not fill the memory. */
const MAX_SERVING = 20_000;
const SLAB = 1 << 16;
/** In bytes. A longer request is served afresh each time, so that the cache stays small. */
const MAX_CACHED = 4096;

/** Whether two requests differ only in their tokens, which some endpoints renew for each try. */
function isRetransmission(earlier: Uint8Array, ras: Ras): boolean {
  if (sameBytes(earlier, ras.bytes)) return true;
  if (!ras.body.tokens && !ras.body.cryptoTokens) return false;
  const bare = ({ kind, body }: Ras): Uint8Array =>
    writeRas(kind, { ...body, tokens: [], cryptoTokens: [] });
  return unlessMalformed(() => sameBytes(bare(readRas(earlier, ras.from)!), bare(ras))) ?? false;
}

/** Takes each datagram to what serves it, and sends the answer. */
export class RasServer {
  readonly served: Recent<Served> = new Recent(20_000);
  readonly #zone: Zone;
  readonly #admissions: Admissions;
  readonly #neighbours: Neighbours;
  /** A token bucket for each IP address, which holds one second's requests. */
  readonly #buckets = new Recent<{ tokens: number; at: number }>(50_000);
  #serving = 0;
  #slab = new Uint8Array();
  #used = 0;

  constructor(zone: Zone, admissions: Admissions, neighbours: Neighbours) {
    this.#zone = zone;
    this.#admissions = admissions;
    this.#neighbours = neighbours;
  }

  receive(bytes: Uint8Array, from: Address): void {
    const { events, transactions, socket } = this.#zone;
    if (this.#serving >= MAX_SERVING || !this.#isWithinRate(from.host)) {
      events.emit('dropped', 'rate-limited', from);
      return;
    }
    const ras = readRas(bytes, from);
    if (!ras) {
      events.emit('dropped', 'malformed', from);
      return;
    }
    if (!REPLIES[ras.kind] && ras.kind !== 'nonStandardMessage') {
      if (!transactions.receive(ras)) events.emit('dropped', 'unexpected', from);
      return;
    }
    if (ras.kind === 'infoRequestResponse') transactions.receive(ras);
    const key = `${ras.body.requestSeqNum} ${from.port} ${from.host}`;
    const earlier = this.served.get(key);
    if (earlier && !earlier.failed && isRetransmission(earlier.request, ras)) {
      events.emit('dropped', 'retransmitted', from);
      if (earlier.reply) socket.send(earlier.reply, earlier.to);
      return;
    }
    const cached = bytes.length <= MAX_CACHED;
    const served: Served = {
      request: cached ? this.#keep(bytes) : bytes,
      reply: undefined,
      to: from,
    };
    if (cached) this.served.set(key, served);
    void this.#serve(ras, served);
  }

  /** Each datagram comes in a buffer of its own, and those are dear to the collector if they last. */
  #keep(bytes: Uint8Array): Uint8Array {
    if (this.#used + bytes.length > this.#slab.length) {
      this.#slab = new Uint8Array(SLAB);
      this.#used = 0;
    }
    this.#slab.set(bytes, this.#used);
    return this.#slab.subarray(this.#used, (this.#used += bytes.length));
  }

  #isWithinRate(host: string): boolean {
    const rate = perSource(this.#zone.options.limits?.requestsPerSecond, host);
    if (rate === Infinity) return true;
    const now = this.#zone.now();
    let bucket = this.#buckets.get(host);
    if (!bucket) this.#buckets.set(host, (bucket = { tokens: rate, at: now }));
    bucket.tokens = Math.min(rate, bucket.tokens + ((now - bucket.at) * rate) / 1000);
    bucket.at = now;
    if (bucket.tokens < 1) return false;
    bucket.tokens--;
    return true;
  }

  async #serve({ kind, body, message, bytes, from }: Ras, served: Served): Promise<void> {
    const zone = this.#zone;
    const send = (reply: RasKind, fields: { requestSeqNum?: number; delay?: number }): void => {
      fields.requestSeqNum = body.requestSeqNum;
      served.reply = zone.encode(reply, fields, exchange.signing);
      served.to = exchange.replyTo ?? from;
      zone.socket.send(served.reply, served.to);
    };
    const exchange: Exchange = {
      kind,
      body,
      message,
      bytes,
      from,
      signing: undefined,
      inProgress(delay) {
        send('requestInProgress', { delay });
      },
    };
    const reject = ({ reason, fields }: Refusal): void => {
      const reply = REPLIES[kind]?.[1];
      if (reply) send(reply, { ...this.#rejection(kind, reason), ...fields });
      zone.events.emit('request', kind, reasonName(reason), from);
    };
    this.#serving++;
    try {
      const pending = this.#dispatch(exchange);
      // Only the start of it is echoed, so that the reply is never much longer than the request.
      const answer = pending ? await pending : { messageNotUnderstood: bytes.subarray(0, 256) };
      if (answer instanceof Refusal) reject(answer);
      else {
        if (answer) send(pending ? REPLIES[kind]![0] : 'unknownMessageResponse', answer);
        zone.events.emit('request', kind, pending ? undefined : 'messageNotUnderstood', from);
      }
    } catch (error) {
      // A value that was read leniently, and cannot be written into a reply or passed on.
      if (error instanceof CodecError)
        reject(refuse(kind === 'disengageRequest' ? 'notRegistered' : 'undefinedReason'));
      else {
        zone.events.emit('error', error);
        const reason = UNAVAILABLE[kind];
        if (reason) reject(refuse(reason));
        else served.failed = true;
      }
    } finally {
      this.#serving--;
    }
  }

  #rejection(kind: RasKind, rejectReason: object): object {
    const { identifier: gatekeeperIdentifier } = this.#zone;
    if (kind === 'infoRequestResponse') return { nakReason: rejectReason };
    if (kind === 'bandwidthRequest') return { rejectReason, allowedBandWidth: 0 };
    if (kind !== 'gatekeeperRequest' && kind !== 'registrationRequest') return { rejectReason };
    return { rejectReason, protocolIdentifier: H225_VERSION, gatekeeperIdentifier };
  }

  #dispatch(exchange: Exchange): Promise<object | undefined> | undefined {
    const [zone, calls, m] = [this.#zone, this.#admissions, exchange.message];
    if (m.admissionRequest) return calls.admit(exchange, m.admissionRequest);
    if (m.disengageRequest) return calls.disengage(exchange, m.disengageRequest);
    if (m.registrationRequest) return register(zone, exchange, m.registrationRequest);
    if (m.infoRequestResponse) return calls.noteReport(exchange, m.infoRequestResponse);
    if (m.bandwidthRequest) return calls.changeBandwidth(exchange, m.bandwidthRequest);
    if (m.locationRequest) return this.#neighbours.answer(exchange, m.locationRequest);
    if (m.gatekeeperRequest) return discover(zone, exchange, m.gatekeeperRequest);
    if (m.unregistrationRequest) return unregister(zone, exchange, m.unregistrationRequest);
    return (
      m.resourcesAvailableIndicate && noteResources(zone, exchange, m.resourcesAvailableIndicate)
    );
  }
}
