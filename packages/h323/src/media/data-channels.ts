import { CallError, type Connection } from '@x/call';
import type { Address } from '@x/rtp';
import type { CallParts } from '../call-parts.js';
import { choiceName } from '../h245/link.js';
import type { CallHooks } from '../hooks.js';
import type { DataApplicationCapability, MultimediaSystemControlMessage } from '../messages.js';
import type { OpenLogicalChannel, OpenLogicalChannelAck } from '../messages.js';
import type { OpenLogicalChannelReject } from '../messages.js';
import { fromH245Address, toH245Address } from '../transport-address.js';

/** A logical channel whose transport is the application's own. */
export interface DataChannel {
  readonly capability: DataApplicationCapability;
  /** Where the peer says that it listens, if it does. Check it before you connect. */
  readonly remote: Address | undefined;
  /** Aborts when either side closes the channel, or the call ends. */
  readonly signal: AbortSignal;
  close(): void;
}

/** Takes the channels of one data application, such as T.120. */
export interface DataChannelHandler {
  /** Listed among this side's capabilities. Its `application` says which channels come here. */
  readonly capability: DataApplicationCapability;
  /** Gives the address at which the application listens, or nothing to refuse, as a throw does. */
  accept(
    channel: DataChannel,
    connection: Connection,
  ): Address | undefined | Promise<Address | undefined>;
}

/** That the peer may have open at once. */
const MAX_CHANNELS = 16;
/** After the three that H.225.0 keeps for audio, video and the first data channel, which is fax. */
const FIRST_SESSION = 4;

function addressIn(message: OpenLogicalChannel | OpenLogicalChannelAck): Address | undefined {
  const parameters =
    message.reverseLogicalChannelParameters?.multiplexParameters?.h2250LogicalChannelParameters;
  const { forwardMultiplexAckParameters: forward } = message as OpenLogicalChannelAck;
  return fromH245Address(
    message.separateStack?.networkAddress.localAreaAddress ??
      parameters?.mediaChannel ??
      forward?.h2250LogicalChannelAckParameters?.mediaChannel,
  );
}

const stackAt = (address: Address): NonNullable<OpenLogicalChannel['separateStack']> => ({
  networkAddress: { localAreaAddress: toH245Address(address) },
  associateConference: false,
});

/** Signals the data channels that the stack does not carry itself (H.245 C.5, H.323 6.2.7.1). */
export class DataChannels implements CallHooks {
  readonly #parts: CallParts;
  readonly #handlers: readonly DataChannelHandler[];
  /** By channel number. Each side has numbers of its own. */
  readonly #theirs = new Map<number, AbortController>();
  readonly #ours = new Map<number, DataChannel>();
  readonly #opening = new Map<number, (answer: OpenLogicalChannelAck | CallError) => void>();
  #nextSession = FIRST_SESSION;

  constructor(parts: CallParts) {
    this.#parts = parts;
    this.#handlers = parts.call.settings.dataChannels ?? [];
    parts.call.leg.connection.on('ended', () => {
      for (const abort of this.#theirs.values()) abort.abort();
      for (const channel of this.#ours.values()) channel.close();
    });
  }

  /** Opens a channel in both directions. */
  async open(capability: DataApplicationCapability, local?: Address): Promise<DataChannel> {
    const { call, h245 } = this.#parts;
    if (call.leg.encryption === 'required') {
      throw new CallError('incompatible', 'The call must be encrypted, and a data channel is not');
    }
    await h245.settled();
    if (!h245.running) throw new CallError('unsupported', 'The peer has no H.245');
    const number = h245.channels.nextNumber();
    const channel = { forwardLogicalChannelNumber: number };
    const direction = {
      dataType: { data: capability },
      multiplexParameters: { h2250LogicalChannelParameters: { sessionID: this.#newSession() } },
    };
    const abort = new AbortController();
    const close = (): void => {
      if (abort.signal.aborted) return;
      this.#ours.delete(number);
      abort.abort();
      h245.send({ request: { closeLogicalChannel: { ...channel, source: { user: null } } } });
    };
    return call.expect((resolve, reject) => {
      const openLogicalChannel = {
        ...channel,
        forwardLogicalChannelParameters: direction,
        reverseLogicalChannelParameters: direction,
        ...(local && { separateStack: stackAt(local) }),
      };
      h245.send({ request: { openLogicalChannel } });
      const timer = call.after('t103', () => {
        this.#opening.get(number)?.(new CallError('timeout', 'T103: the channel got no response'));
        close();
      });
      this.#opening.set(number, (answer) => {
        timer.cancel();
        this.#opening.delete(number);
        if (answer instanceof CallError) {
          reject(answer);
          return;
        }
        h245.send({ indication: { openLogicalChannelConfirm: channel } });
        const remote = this.#reach(addressIn(answer));
        const opened = { capability, remote, signal: abort.signal, close };
        this.#ours.set(number, opened);
        resolve(opened);
      });
    });
  }

  sendH245({ request }: MultimediaSystemControlMessage): void {
    const { capabilityTable: table, capabilityDescriptors } = request?.terminalCapabilitySet ?? {};
    if (!table) return;
    for (const { capability } of this.#handlers) {
      const number = table.length + 1;
      table.push({
        capabilityTableEntryNumber: number,
        capability: { receiveAndTransmitDataApplicationCapability: capability },
      });
      capabilityDescriptors?.[0]?.simultaneousCapabilities?.push([number]);
    }
  }

  receiveH245({ request, response }: MultimediaSystemControlMessage): 'drop' | undefined {
    const { openLogicalChannel: open, closeLogicalChannel, requestChannelClose } = request ?? {};
    const { openLogicalChannelAck: ack, openLogicalChannelReject: refusal } = response ?? {};
    if (ack) this.#opening.get(ack.forwardLogicalChannelNumber)?.(ack);
    if (refusal) {
      const message = `The peer refused the channel: ${choiceName(refusal.cause)}`;
      this.#opening.get(refusal.forwardLogicalChannelNumber)?.(new CallError('rejected', message));
    }
    if (closeLogicalChannel) this.#forget(closeLogicalChannel.forwardLogicalChannelNumber);
    const number = requestChannelClose?.forwardLogicalChannelNumber ?? 0;
    const unwanted = this.#ours.get(number);
    if (unwanted) {
      const requestChannelCloseAck = { forwardLogicalChannelNumber: number };
      this.#parts.h245.send({ response: { requestChannelCloseAck } });
      unwanted.close();
      return 'drop';
    }
    const capability = open?.forwardLogicalChannelParameters.dataType.data;
    if (!capability || this.#parts.call.leg.encryption === 'required') return undefined;
    const name = choiceName(capability.application);
    const handler = this.#handlers.find((one) => choiceName(one.capability.application) === name);
    if (!handler) return undefined;
    this.#parts.call.leg.guard(() => this.#accept(open, capability, handler));
    return 'drop';
  }

  async #accept(
    open: OpenLogicalChannel,
    capability: DataApplicationCapability,
    handler: DataChannelHandler,
  ): Promise<void> {
    const { call, h245 } = this.#parts;
    const { forwardLogicalChannelNumber: number } = open;
    const channel = { forwardLogicalChannelNumber: number };
    const abort = new AbortController();
    const refuse = (cause: OpenLogicalChannelReject['cause']): void => {
      this.#forget(number);
      h245.send({ response: { openLogicalChannelReject: { ...channel, cause } } });
    };
    this.#forget(number);
    if (this.#theirs.size >= MAX_CHANNELS) {
      refuse({ dataTypeNotAvailable: null });
      return;
    }
    this.#theirs.set(number, abort);
    const close = (): void => {
      if (!abort.signal.aborted) h245.send({ request: { requestChannelClose: channel } });
    };
    const offered = {
      capability,
      remote: this.#reach(addressIn(open)),
      signal: abort.signal,
      close,
    };
    const ask = async (): Promise<Address | undefined> =>
      handler.accept(offered, call.leg.connection);
    const local = await ask().catch(() => undefined);
    if (abort.signal.aborted) return;
    if (local) h245.send({ response: { openLogicalChannelAck: this.#acknowledge(open, local) } });
    else refuse({ separateStackEstablishmentFailed: null });
  }

  #acknowledge(open: OpenLogicalChannel, listening: Address): OpenLogicalChannelAck {
    const { call, h245 } = this.#parts;
    const local = call.announce(listening);
    const { multiplexParameters, dataType } = open.forwardLogicalChannelParameters;
    const asked = multiplexParameters.h2250LogicalChannelParameters?.sessionID ?? 0;
    const sessionID = asked || this.#newSession();
    const parameters = { sessionID, mediaChannel: toH245Address(local) };
    const ack: OpenLogicalChannelAck = {
      forwardLogicalChannelNumber: open.forwardLogicalChannelNumber,
    };
    if (dataType.data?.application.t120) ack.separateStack = stackAt(local);
    if (open.reverseLogicalChannelParameters) {
      ack.reverseLogicalChannelParameters = {
        reverseLogicalChannelNumber: h245.channels.nextNumber(),
        multiplexParameters: { h2250LogicalChannelParameters: parameters },
      };
    } else if (sessionID !== 0) {
      ack.forwardMultiplexAckParameters = { h2250LogicalChannelAckParameters: parameters };
    } else {
      const { mediaChannel } = parameters;
      ack.forwardMultiplexAckParameters = { h2250LogicalChannelAckParameters: { mediaChannel } };
    }
    return ack;
  }

  /** Only the master numbers a session; the slave gives 0 (H.245 B.3.1). */
  #newSession(): number {
    return this.#parts.call.facts.master ? Math.min(255, this.#nextSession++) : 0;
  }

  #reach(named: Address | undefined): Address | undefined {
    return named && this.#parts.call.reach(named);
  }

  #forget(number: number): void {
    this.#theirs.get(number)?.abort();
    this.#theirs.delete(number);
  }
}
