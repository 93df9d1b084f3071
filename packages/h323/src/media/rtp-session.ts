import type {
  MediaFormat,
  ReceiveOptions,
  RtpFormat,
  RtpMedia,
  SendPort,
  UserInput,
} from '@x/call';
import type { CallContext } from '../context.js';
import { isUnspecified } from '../transport-address.js';
import type { Coding, MediaAddresses, MediaSession } from './media-type.js';

/** A media session over RTP. */
export class RtpMediaSession implements MediaSession {
  id: number;
  readonly local: MediaAddresses;
  readonly #call: CallContext;
  readonly #rtp: RtpMedia;
  readonly #staticType: (format: MediaFormat) => number;
  #remote: MediaAddresses = {};

  constructor(
    call: CallContext,
    id: number,
    rtp: RtpMedia,
    staticType: (format: MediaFormat) => number,
  ) {
    const { local } = rtp.channel;
    this.id = id;
    this.local = { media: call.announce(local.rtp), control: call.announce(local.rtcp) };
    this.#call = call;
    this.#rtp = rtp;
    this.#staticType = staticType;
  }

  setRemote({ media = this.#remote.media, control = this.#remote.control }: MediaAddresses): void {
    this.#remote = { media, control };
    const [rtp, rtcp] = [media, control].map((named) =>
      // Cisco names 0.0.0.0, or port 0, for a stream that is to go nowhere.
      named?.port && !isUnspecified(named.host) ? this.#call.reach(named) : undefined,
    );
    // H.245 does not say which port the peer sends from.
    this.#rtp.setPeer({ rtp, rtcp, accept: this.#call.facts.peerBehindNat ? 'latch' : 'host' });
  }

  openSend(coding: Coding, onClose: () => void): SendPort {
    const { packetTime } = coding;
    this.#rtp.setKeys({ send: this.#call.srtp?.keysFor('send', coding.format) });
    return this.#rtp.openSend(this.#bind(coding), {
      packetTime,
      maxPacketTime: packetTime,
      onClose,
    });
  }

  openReceive(coding: Coding, options: ReceiveOptions): void {
    this.#rtp.setKeys({ receive: this.#call.srtp?.keysFor('receive', coding.format) });
    this.#rtp.openReceive([this.#bind(coding)], options);
  }

  closeReceive(): void {
    this.#rtp.closeReceive();
  }

  setEventPayloadType(payloadType: number | undefined): void {
    this.#rtp.setEvents({ send: payloadType });
  }

  sendInput(input: UserInput): boolean {
    return this.#rtp.sendInput(input);
  }

  #bind({ format, payloadType = this.#staticType(format) }: Coding): RtpFormat {
    return { format, payloadType };
  }
}
