import type { MediaKind, Timer } from '@x/call';
import { encodeRtp, type Address } from '@x/rtp';
import type { CallParts } from '../call-parts.js';
import { LENIENT, type SignallingMessage } from '../h225/message.js';
import { editFastStart, isForward, mediaSide } from '../h245/proposals.js';
import type { CallHooks } from '../hooks.js';
import { unlessMalformed } from '../malformed.js';
import { codingOf } from '../media/call-media.js';
import { TraversalParameters, type H245TransportAddress } from '../messages.js';
import type { MultimediaSystemControlMessage, OpenLogicalChannel } from '../messages.js';
import { fromH245Address } from '../transport-address.js';
import { keepAlivePeriod } from './signalling-traversal.js';
import type { TraversalSockets } from './traversal-sockets.js';

const MEDIA_TRAVERSAL = 19;
const TRANSMITS_MULTIPLEXED = 1;
const IDENTIFIER = '0.0.8.460.19.0.1';
const KEEP_ALIVE_PAYLOAD_TYPE = 127;
/** The first keep-alive may be lost, or come before the server is ready, so two follow it soon. */
const FIRST_DELAYS = [200, 1000];

type Carrier = Pick<OpenLogicalChannel, 'genericInformation'>;

interface Addresses {
  mediaChannel?: H245TransportAddress;
  mediaControlChannel?: H245TransportAddress;
}

function parametersOf({ genericInformation = [] }: Carrier): TraversalParameters | undefined {
  const bytes = genericInformation
    .filter(({ messageIdentifier }) => messageIdentifier.standard === IDENTIFIER)
    .flatMap(({ messageContent = [] }) => messageContent)
    .find(({ parameterIdentifier }) => parameterIdentifier.standard === 1)
    ?.parameterValue.octetString;
  return bytes && unlessMalformed(() => TraversalParameters.decode(bytes, LENIENT));
}

/** For a channel that we receive: says which packets to it are only keep-alives. */
function nameKeepAlive(carrier: Carrier): void {
  const octetString = TraversalParameters.encode({ keepAlivePayloadType: KEEP_ALIVE_PAYLOAD_TYPE });
  const messageContent = [
    { parameterIdentifier: { standard: 1 }, parameterValue: { octetString } },
  ];
  const information = { messageIdentifier: { standard: IDENTIFIER }, messageContent };
  carrier.genericInformation = [...(carrier.genericInformation ?? []), information];
}

const kindOf = (channel: OpenLogicalChannel): MediaKind | undefined =>
  codingOf(mediaSide(channel).dataType)?.format.kind;

/**
 * The client's side of H.460.19. It sends first from each port on which it receives, so that the
 * server's media can come back through the NAT. RTCP's own reports keep its port open.
 */
export class MediaTraversal implements CallHooks {
  readonly #parts: CallParts;
  readonly #sockets: TraversalSockets;
  readonly #incoming: boolean;
  /** What the server has said, and that waits for the ports to be bound. */
  readonly #told = new Map<string, readonly [MediaKind, TraversalParameters]>();
  /** The kind of each channel that we have asked to open. */
  readonly #opening = new Map<number, MediaKind>();
  readonly #keepAlives = new Map<MediaKind, Timer>();

  constructor(parts: CallParts, sockets: TraversalSockets) {
    this.#parts = parts;
    this.#sockets = sockets;
    this.#incoming = parts.call.leg.connection.direction === 'incoming';
  }

  send(message: SignallingMessage): void {
    const { setup, callProceeding, alerting, connect } = message.pdu?.['h323-message-body'] ?? {};
    const parameters = [{ id: { standard: TRANSMITS_MULTIPLEXED } }];
    const feature = { id: { standard: MEDIA_TRAVERSAL }, parameters };
    const response = callProceeding ?? alerting ?? connect;
    if (setup) setup.supportedFeatures = [...(setup.supportedFeatures ?? []), feature];
    if (response)
      response.featureSet = { replacementFeatureSet: false, supportedFeatures: [feature] };
    editFastStart(message, (channels) => {
      for (const channel of channels)
        if (isForward(channel) === this.#incoming) nameKeepAlive(channel);
      this.#apply();
      return channels;
    });
  }

  receive(message: SignallingMessage): void {
    editFastStart(message, (channels) => {
      for (const channel of channels)
        this.#readChannel(channel, isForward(channel) === this.#incoming);
      if (!this.#incoming) this.#apply();
      return channels;
    });
  }

  sendH245({ request, response }: MultimediaSystemControlMessage): void {
    const open = request?.openLogicalChannel;
    const kind = open && kindOf(open);
    if (kind) this.#opening.set(open.forwardLogicalChannelNumber, kind);
    if (!response?.openLogicalChannelAck) return;
    nameKeepAlive(response.openLogicalChannelAck);
    this.#apply();
  }

  receiveH245({ request, response }: MultimediaSystemControlMessage): void {
    if (request?.openLogicalChannel) this.#readChannel(request.openLogicalChannel, true);
    const ack = response?.openLogicalChannelAck;
    if (!ack) return;
    const addresses = ack.forwardMultiplexAckParameters?.h2250LogicalChannelAckParameters;
    this.#read(ack, this.#opening.get(ack.forwardLogicalChannelNumber), addresses, false);
    this.#apply();
  }

  #readChannel(channel: OpenLogicalChannel, receiving: boolean): void {
    const addresses = mediaSide(channel).multiplexParameters?.h2250LogicalChannelParameters;
    this.#read(channel, kindOf(channel), addresses, receiving);
  }

  /** Multiplexed addresses take the place of the usual ones. */
  #read(
    carrier: Carrier,
    kind: MediaKind | undefined,
    addresses: Addresses | undefined,
    receiving: boolean,
  ): void {
    const parameters = parametersOf(carrier);
    if (!parameters || !kind || !addresses) return;
    const {
      multiplexID,
      multiplexedMediaChannel: media,
      multiplexedMediaControlChannel: control,
    } = parameters;
    if (multiplexID !== undefined && media && !receiving) addresses.mediaChannel = media;
    if (multiplexID !== undefined && control) addresses.mediaControlChannel = control;
    this.#told.set(`${kind} ${String(receiving)}`, [kind, parameters]);
  }

  #apply(): void {
    const { call, media } = this.#parts;
    const reach = (named: H245TransportAddress | undefined): Address | undefined => {
      const address = fromH245Address(named);
      return address && call.reach(address);
    };
    for (const [key, [kind, parameters]] of this.#told) {
      const local = media.session(kind)?.local;
      if (!local?.media) continue;
      this.#told.delete(key);
      const { multiplexID, keepAliveInterval } = parameters;
      const keepAlive = reach(parameters.keepAliveChannel);
      for (const [from, to] of [
        [local.media, reach(parameters.multiplexedMediaChannel)],
        [local.media, keepAlive],
        [local.control, reach(parameters.multiplexedMediaControlChannel)],
      ]) {
        if (from && to && multiplexID !== undefined)
          this.#sockets.multiplex(from.port, to, multiplexID);
      }
      if (keepAlive)
        this.#keepOpen(kind, local.media.port, keepAlive, keepAlivePeriod(keepAliveInterval));
    }
  }

  #keepOpen(kind: MediaKind, port: number, to: Address, period: number): void {
    const { leg } = this.#parts.call;
    const header = {
      payloadType: KEEP_ALIVE_PAYLOAD_TYPE,
      marker: false,
      timestamp: 0,
      ssrc: (leg.environment.random() * 2 ** 32) >>> 0,
      payload: new Uint8Array(),
    };
    const send = (count: number): void => {
      this.#sockets.send(port, encodeRtp({ ...header, sequenceNumber: count & 0xffff }), to);
      const timer = leg.after(FIRST_DELAYS[count] ?? period, () => {
        send(count + 1);
      });
      this.#keepAlives.set(kind, timer);
    };
    this.#keepAlives.get(kind)?.cancel();
    send(0);
  }
}
