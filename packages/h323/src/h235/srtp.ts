import { CallError, type MediaFormat } from '@x/call';
import { generateSrtpKeys, type SrtpKeys, type SrtpSuite } from '@x/rtp';
import type { CallContext } from '../context.js';
import type { SignallingMessage } from '../h225/message.js';
import { editFastStart, isForward, mediaSide } from '../h245/proposals.js';
import type { CallHooks } from '../hooks.js';
import { codingOf } from '../media/call-media.js';
import { OpenLogicalChannel } from '../messages.js';
import type { MultimediaSystemControlMessage, TerminalCapabilitySet } from '../messages.js';
import { protect, SUITES, suitesOf, toSecurity, unprotect } from './srtp-fields.js';

/** Sets a clear proposal's number apart from its encrypted twin's. */
const TWIN = 0x4000;

/** Nothing for a data type that is unknown, or that RTP does not carry. */
function formatOf(channel: OpenLogicalChannel): MediaFormat | undefined {
  const { dataType } = mediaSide(channel);
  return (dataType.audioData ?? dataType.videoData) && codingOf(dataType)?.format;
}

/** Gives each format that is received or sent its keys, which the media session then asks for. */
export class SrtpNegotiation implements CallHooks {
  readonly #call: CallContext;
  readonly #required: boolean;
  /** By format name. A format with none is in clear, which a call that requires SRTP cannot open. */
  readonly #keys = { send: new Map<string, SrtpKeys>(), receive: new Map<string, SrtpKeys>() };
  /** The best suite that the peer's capabilities list. */
  #suite: SrtpSuite | undefined;
  #offerOpen = false;

  constructor(call: CallContext) {
    this.#call = call;
    this.#required = call.leg.encryption === 'required';
  }

  keysFor(direction: 'send' | 'receive', { name }: MediaFormat): SrtpKeys | undefined {
    return this.#keys[direction].get(name);
  }

  send(message: SignallingMessage): void {
    const offering = message.pdu?.['h323-message-body'].setup !== undefined;
    editFastStart(message, (channels) =>
      offering ? this.#offer(channels) : this.#answer(channels),
    );
  }

  receive(message: SignallingMessage): void {
    const { direction } = this.#call.leg.connection;
    if (direction === 'outgoing') editFastStart(message, (channels) => this.#readAnswer(channels));
    else if (message.pdu?.['h323-message-body'].setup && !this.#offerOpen) {
      this.#offerOpen = true;
      editFastStart(message, (channels) => this.#readOffer(channels));
    }
  }

  sendH245({ request }: MultimediaSystemControlMessage): void {
    if (request?.terminalCapabilitySet) addSecurity(request.terminalCapabilitySet);
    const channel = request?.openLogicalChannel;
    const format = channel && formatOf(channel);
    if (!format) return;
    // Fresh for each channel, because a new sender may use a packet index again.
    const keys = this.#suite && generateSrtpKeys(this.#suite);
    this.#set('send', format, keys);
    if (keys) protect(channel, keys.suite, keys);
  }

  receiveH245({ request }: MultimediaSystemControlMessage): void {
    const table = request?.terminalCapabilitySet?.capabilityTable;
    if (table?.length) {
      const listed = table.flatMap(({ capability }) => {
        const security = capability?.h235SecurityCapability?.encryptionAuthenticationAndIntegrity;
        return security ? suitesOf(security, false) : [];
      });
      this.#suite = SUITES.find((suite) => listed.includes(suite)) ?? this.#suite;
      if (this.#required && !this.#suite && this.#keys.receive.size === 0) {
        throw new CallError(
          'incompatible',
          'The call must be encrypted, and the peer offers no SRTP',
        );
      }
    }
    const channel = request?.openLogicalChannel;
    if (!channel || !isForward(channel)) return;
    const keys = unprotect(channel, true)?.keys;
    const format = formatOf(channel);
    if (format) this.#set('receive', format, keys);
  }

  #set(direction: 'send' | 'receive', { name }: MediaFormat, keys: SrtpKeys | undefined): void {
    if (keys) this.#keys[direction].set(name, keys);
    else this.#keys[direction].delete(name);
    this.#suite ??= keys && direction === 'receive' ? keys.suite : undefined;
  }

  /** Caller: each proposal encrypted, and then in clear if that will do. */
  #offer(channels: readonly OpenLogicalChannel[]): OpenLogicalChannel[] {
    this.#offerOpen = true;
    const secure = channels.flatMap((channel) => {
      const format = formatOf(channel);
      if (!format) return [];
      const copy = OpenLogicalChannel.decode(OpenLogicalChannel.encode(channel));
      const keys = isForward(channel) ? generateSrtpKeys(SUITES[0]!) : undefined;
      if (keys) this.#set('send', format, keys);
      protect(copy, SUITES[0]!, keys);
      channel.forwardLogicalChannelNumber += TWIN;
      return [copy];
    });
    return this.#required ? secure : [...secure, ...channels];
  }

  /** Caller: only the first answer counts. */
  #readAnswer(channels: OpenLogicalChannel[]): OpenLogicalChannel[] {
    if (!this.#offerOpen) return channels;
    this.#offerOpen = false;
    for (const channel of channels) {
      const protection = unprotect(channel, !isForward(channel));
      const format = formatOf(channel);
      if (format && !isForward(channel)) this.#set('receive', format, protection?.keys);
      else if (format && !protection) this.#set('send', format, undefined);
    }
    return channels;
  }

  /** Called side: hides the clear proposals of any kind of media that can be had encrypted. */
  #readOffer(channels: readonly OpenLogicalChannel[]): OpenLogicalChannel[] {
    const secure = channels.filter((channel) => {
      const protection = unprotect(channel, isForward(channel));
      const format = protection && formatOf(channel);
      const direction = isForward(channel) ? 'receive' : 'send';
      if (!format || this.keysFor(direction, format)) return false;
      this.#set(
        direction,
        format,
        isForward(channel) ? protection.keys : generateSrtpKeys(protection.suite),
      );
      return true;
    });
    const kinds = secure.map((channel) => formatOf(channel)?.kind);
    const clear = channels.filter(
      (channel) => !secure.includes(channel) && !kinds.includes(formatOf(channel)?.kind),
    );
    return this.#required ? secure : [...secure, ...clear];
  }

  #answer(channels: OpenLogicalChannel[]): OpenLogicalChannel[] {
    for (const channel of channels) {
      const format = formatOf(channel);
      const keys = format && this.keysFor(isForward(channel) ? 'receive' : 'send', format);
      if (keys) protect(channel, keys.suite, isForward(channel) ? undefined : keys);
    }
    return channels;
  }
}

/** Gives each audio and video capability a security capability, in the same alternative set. */
function addSecurity({
  capabilityTable = [],
  capabilityDescriptors = [],
}: TerminalCapabilitySet): void {
  const encryptionAuthenticationAndIntegrity = toSecurity(SUITES);
  const sets = capabilityDescriptors.flatMap(
    ({ simultaneousCapabilities = [] }) => simultaneousCapabilities,
  );
  let last = Math.max(...capabilityTable.map((entry) => entry.capabilityTableEntryNumber));
  for (const { capabilityTableEntryNumber: mediaCapability, capability } of [...capabilityTable]) {
    if (!capability?.receiveAudioCapability && !capability?.receiveVideoCapability) continue;
    capabilityTable.push({
      capabilityTableEntryNumber: ++last,
      capability: {
        h235SecurityCapability: { encryptionAuthenticationAndIntegrity, mediaCapability },
      },
    });
    for (const set of sets) if (set.includes(mediaCapability)) set.push(last);
  }
}
