import type { SendPort, Timer } from '@x/call';
import type { Coding, MediaSession } from '../media/media-type.js';
import type { OpenLogicalChannelAck } from '../messages.js';
import { describe, remoteAddresses } from './channel-parameters.js';
import type { H245Link } from './link.js';

/** A channel on which this side sends (H.245 C.4). */
export class OutgoingChannel {
  state: 'opening' | 'open' | 'closed' = 'opening';
  readonly number: number;
  readonly coding: Coding;
  port: SendPort | undefined;
  readonly #link: H245Link;
  readonly #session: MediaSession;
  /** The application has closed the stream. */
  readonly #withdrawn: () => void;
  #timer: Timer | undefined;
  #throttled = false;

  constructor(
    link: H245Link,
    session: MediaSession,
    number: number,
    coding: Coding,
    withdrawn: () => void,
  ) {
    this.#link = link;
    this.#session = session;
    this.number = number;
    this.coding = coding;
    this.#withdrawn = withdrawn;
  }

  /** Asks the peer. With `unnumbered`, the peer is left to number the session. */
  request(unnumbered: boolean): void {
    const forward = describe(this.coding, this.#session, false);
    if (unnumbered) forward.multiplexParameters.h2250LogicalChannelParameters.sessionID = 0;
    const openLogicalChannel = {
      forwardLogicalChannelNumber: this.number,
      forwardLogicalChannelParameters: forward,
    };
    this.#link.send({ request: { openLogicalChannel } });
    this.#timer = this.#link.call.after('t103', () => {
      this.close('lcse');
      this.#link.fail('timeout', 'T103: the opening of a channel got no response');
    });
  }

  acknowledged({ forwardMultiplexAckParameters }: OpenLogicalChannelAck): void {
    if (this.state !== 'opening') return;
    const parameters = forwardMultiplexAckParameters?.h2250LogicalChannelAckParameters;
    const remote = remoteAddresses(parameters);
    if (!remote.media) {
      this.close();
      this.#link.fail('protocol-error', 'the peer accepted a channel with no IP address for it');
      return;
    }
    this.#session.id = parameters?.sessionID ?? this.#session.id;
    this.#session.setRemote(remote);
    this.start();
    if (parameters?.flowControlToZero) this.restrict(0);
  }

  /** Opens the stream, once the peer has agreed. */
  start(): void {
    this.#timer?.cancel();
    this.state = 'open';
    this.port = this.#session.openSend(this.coding, () => {
      if (this.state === 'open' && !this.#link.call.ended) this.#withdrawn();
    });
  }

  /** Flow control. A codec with one rate stops under a lower limit (H.245 B.13.3). */
  restrict(bitRate: number): void {
    const { kind, bitRate: usual } = this.coding.format;
    const throttled = bitRate < (kind === 'audio' ? usual : 1);
    this.port?.bitRateLimited(Math.min(bitRate, usual));
    if (throttled === this.#throttled) return;
    this.#throttled = throttled;
    if (throttled) this.port?.pause();
    else this.port?.resume();
  }

  close(source: 'user' | 'lcse' = 'user'): void {
    if (this.state === 'closed') return;
    this.forget();
    const closeLogicalChannel = {
      forwardLogicalChannelNumber: this.number,
      source: source === 'user' ? { user: null } : { lcse: null },
      reason: { unknown: null },
    };
    this.#link.send({ request: { closeLogicalChannel } });
  }

  /** Closes it without telling the peer, which has refused it. */
  forget(): void {
    this.state = 'closed';
    this.#timer?.cancel();
    this.port?.close();
  }
}
