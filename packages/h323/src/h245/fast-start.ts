import { CodecError } from '@x/bitstream';
import { sameFormat } from '@x/call';
import type { CallContext } from '../context.js';
import { LENIENT } from '../h225/message.js';
import { atStart, forSending, MEDIA_TYPES, PACKET_TIME } from '../media/call-media.js';
import type { CallMedia } from '../media/call-media.js';
import { OpenLogicalChannel, type CallProceeding_UUIE } from '../messages.js';
import {
  describe,
  readChannel,
  type ChannelDescription,
  type Direction,
} from './channel-parameters.js';
import type { LogicalChannels } from './logical-channels.js';

function encode(number: number, direction: Direction, forward: boolean): Uint8Array {
  if (forward) {
    return OpenLogicalChannel.encode({
      forwardLogicalChannelNumber: number,
      forwardLogicalChannelParameters: direction,
    });
  }
  return OpenLogicalChannel.encode({
    forwardLogicalChannelNumber: number,
    forwardLogicalChannelParameters: {
      dataType: { nullData: null },
      multiplexParameters: { none: null },
    },
    reverseLogicalChannelParameters: direction,
  });
}

/** The proposals that can be understood. One that cannot spoils no other. */
function decode(items: readonly Uint8Array[]): ChannelDescription[] {
  const proposals: ChannelDescription[] = [];
  for (const bytes of items) {
    try {
      const channel = OpenLogicalChannel.decode(bytes, LENIENT);
      const proposal = readChannel(
        channel,
        channel.reverseLogicalChannelParameters ? 'reverse' : 'forward',
      );
      if (proposal) proposals.push(proposal);
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
    }
  }
  return proposals;
}

/** Opens channels in call signalling (H.323 8.1.7). What it leaves unopened, H.245 opens. */
export class FastStart {
  readonly #call: CallContext;
  readonly #media: CallMedia;
  readonly #channels: LogicalChannels;
  /** The caller's, until they are answered. */
  #proposals: readonly ChannelDescription[] | undefined;

  constructor(call: CallContext, media: CallMedia, channels: LogicalChannels) {
    this.#call = call;
    this.#media = media;
    this.#channels = channels;
  }

  /** Caller: proposes each format in both directions. */
  offer(): Uint8Array[] {
    this.#channels.fastStartPending = true;
    const items: Uint8Array[] = [];
    for (const { format } of atStart(this.#media.formats.map((format) => ({ format })))) {
      const session = this.#media.session(format.kind);
      const coding = this.#media.accept({ format, packetTime: PACKET_TIME });
      if (!session || !coding) continue;
      const number = this.#channels.nextNumber();
      items.push(
        encode(number, describe(coding, session, true), false),
        encode(number, describe(coding, session, false), true),
      );
    }
    return items;
  }

  /** Caller: opens what the peer accepted. Only its first answer counts. */
  confirm(items: readonly Uint8Array[]): void {
    if (!this.#channels.fastStartPending) return;
    this.#channels.fastStartPending = false;
    const accepted = this.#usable(decode(items));
    for (const { kind } of MEDIA_TYPES) {
      const ofKind = accepted.filter(({ format }) => format.kind === kind);
      const send = ofKind.find(({ forward, remote }) => forward && remote.media);
      const receive = ofKind.find(({ forward }) => !forward);
      this.#open(send && forSending(send), receive);
    }
  }

  abandon(): void {
    this.#channels.fastStartPending = false;
  }

  /** Called side: keeps the proposals until the application wants media. */
  consider(items: readonly Uint8Array[]): void {
    const { leg, settings } = this.#call;
    this.#proposals = decode(items);
    this.#channels.fastStartPending = settings.fastStart !== false;
    const remoteFormats = this.#proposals
      .filter(({ forward }) => !forward)
      .map(({ format }) => format);
    if (remoteFormats.length > 0) leg.update({ remoteFormats: [...new Set(remoteFormats)] });
  }

  /** Called side: opens the best proposals, and gives the fields that say so, once. */
  accept(): Pick<CallProceeding_UUIE, 'fastStart' | 'fastConnectRefused'> {
    if (!this.#proposals) return {};
    const proposals = this.#channels.fastStartPending ? atStart(this.#usable(this.#proposals)) : [];
    this.#proposals = undefined;
    this.#channels.fastStartPending = false;
    const fastStart: Uint8Array[] = [];
    for (const { kind } of MEDIA_TYPES) {
      const ranked = this.#media.rank(proposals.filter(({ format }) => format.kind === kind));
      const sendable = ranked.filter(({ forward, remote }) => !forward && remote.media);
      const receivable = ranked.filter(({ forward }) => forward);
      const partner = (one: ChannelDescription | undefined): ChannelDescription | undefined =>
        one && receivable.find(({ format }) => sameFormat(format, one.format));
      const chosen = sendable.find(partner) ?? sendable[0];
      const receive = partner(chosen) ?? receivable[0];
      const send = chosen && {
        ...forSending(chosen),
        number: this.#channels.nextNumber(),
      };
      this.#open(send, receive);
      const session = this.#media.session(kind)!;
      if (send) fastStart.push(encode(send.number, describe(send, session, false), false));
      if (receive) fastStart.push(encode(receive.number, describe(receive, session, true), true));
    }
    return fastStart.length > 0 ? { fastStart } : { fastConnectRefused: null };
  }

  #usable(proposals: readonly ChannelDescription[]): ChannelDescription[] {
    return proposals
      .map((proposal) => this.#media.session(proposal.format.kind) && this.#media.accept(proposal))
      .filter((proposal) => proposal !== undefined);
  }

  #open(send: ChannelDescription | undefined, receive: ChannelDescription | undefined): void {
    const either = send ?? receive;
    if (!either) return;
    const session = this.#media.session(either.format.kind)!;
    if (either.sessionId !== 0) session.id = either.sessionId;
    // The peer may leave this side's own addresses in the channel that it is to send on.
    session.setRemote({ media: send?.remote.media, control: (send ?? receive)?.remote.control });
    this.#call.facts.fastStart = true;
    if (receive) this.#channels.startReceiving(receive.number, receive);
    if (send) this.#channels.startSending(send.number, send);
  }
}
