import { CallError, type CallUri } from '@x/call';
import { createElements, elementIds, messageTypes } from '@x/q931';
import { toAlias } from '../alias.js';
import type { CallParts } from '../call-parts.js';
import { defaultPort } from '../h235/tls.js';
import type { Destination } from '../hooks.js';
import type { H323DialOptions } from '../options.js';
import { TpktChannel, type TpktReceiver } from '../tpkt-channel.js';
import { optionalElement, sharedFields, type SignallingMessage } from './message.js';
import { readParty } from './party.js';
import { buildSetup } from './setup.js';

/** "Not end-to-end ISDN" and "in-band information is available" (Q.931 4.5.23). */
const IN_BAND = [1, 8];

const hasTones = ({ elements }: SignallingMessage): boolean =>
  elements.some(
    (element) =>
      element.id === elementIds.progress &&
      IN_BAND.includes(optionalElement({ elements: [element] }, 'progress')?.description ?? 0),
  );

/** The calling side, from the URI to the Connect. */
export class Caller {
  readonly #parts: CallParts;
  readonly #options: H323DialOptions;
  #digits = '';
  #complete: 'no' | 'unsent' | 'sent';

  constructor(parts: CallParts, options: H323DialOptions) {
    this.#parts = parts;
    this.#options = options;
    this.#complete = options.overlap ? 'no' : 'sent';
  }

  async place(uri: CallUri, receiver: TpktReceiver): Promise<void> {
    const { call, signalling, control, media, fastStart, h245 } = this.#parts;
    const { leg, settings, facts } = call;
    media.checkUsable();
    const { address, aliases } = await this.#locate(uri);
    facts.calledAliases = [...aliases, ...(this.#options.calledAliases ?? []).map(toAlias)];
    const socket = await call.connect(address, settings.localHost);
    signalling.channel = new TpktChannel(socket, receiver);
    // It may have ended in the turn since it connected, with nothing yet to release.
    if (call.ended) signalling.channel.close();
    call.path = socket;
    leg.update({ remoteAddress: socket.remote });
    if (!call.independent) await media.prepare();
    if (call.ended) return;

    const { elements, setup } = buildSetup(call, this.#options);
    // GnuGk's H.460.19 proxy loses the media of a fast start between two of its clients.
    if (settings.fastStart !== false && !call.traversal) setup.fastStart = fastStart.offer();
    if (settings.h245InSetup && facts.tunnelling) {
      h245.startInSetup();
      // A version 2 peer that met fast start and H.245 together would drop fast start (H.323 8.2.4).
      if (setup.fastStart) setup.parallelH245Control = signalling.tunnel.splice(0);
    }
    signalling.send(messageTypes.setup, { setup }, elements);
    control.resume();
  }

  dialMore(digits: string, complete: boolean): void {
    const { signalling, call } = this.#parts;
    if (!/^[\d#*,]{0,128}$/.test(digits)) {
      throw new CallError('invalid-number', 'More of a number is up to 128 of 0-9, #, * and comma');
    }
    if (this.#complete !== 'no' || call.leg.connection.phase !== 'setup') {
      throw new CallError(
        'invalid-state',
        'The number is complete, or was dialled without overlap',
      );
    }
    this.#digits += digits;
    if (complete) this.#complete = 'unsent';
    if (signalling.state.current === 'overlapSending') this.#sendDigits();
  }

  /** Takes the parts of any message that fast start and H.245 must follow. */
  prepare(message: SignallingMessage): void {
    const { call, fastStart } = this.#parts;
    const { fastStart: accepted, fastConnectRefused, destinationInfo } = sharedFields(message);
    call.facts.remoteVendor = destinationInfo?.vendor ?? call.facts.remoteVendor;
    if (accepted?.length) fastStart.confirm(accepted);
    else if (fastConnectRefused === null || message.type === messageTypes.connect)
      fastStart.abandon();
  }

  /** Takes a response to the Setup. */
  respond(message: SignallingMessage): void {
    const { call, h245 } = this.#parts;
    const { type } = message;
    this.identify(message);
    if (type === messageTypes.setupAcknowledge) {
      this.#sendDigits();
      return;
    }
    const earlyMedia = hasTones(message);
    if (!call.independent && (earlyMedia || type === messageTypes.connect)) h245.wantMedia();
    if (type === messageTypes.connect) call.leg.established();
    else if (type === messageTypes.alerting) call.leg.alerting({ earlyMedia });
    else call.leg.proceeding({ earlyMedia });
  }

  /** Learns who is ringing, or has answered. */
  identify(message: SignallingMessage): void {
    const { facts, leg } = this.#parts.call;
    const { alerting, connect, notify } = message.pdu?.['h323-message-body'] ?? {};
    const aliases = alerting?.alertingAddress ?? (connect ?? notify)?.connectedAddress;
    if (aliases) facts.remoteAliases = aliases;
    const identity = alerting ?? connect ?? notify ?? {};
    const party = readParty(message, 'connectedNumber', aliases ?? [], identity);
    if (party.name ?? party.number) leg.update({ called: { ...leg.connection.called, ...party } });
  }

  async #locate(uri: CallUri): Promise<Destination> {
    const { hooks, leg } = this.#parts.call;
    for (const hook of hooks) {
      const found = await hook.locate?.(uri);
      if (found) return found;
    }
    let aliases: Destination['aliases'];
    try {
      aliases = uri.user === undefined ? [] : [toAlias(uri.user)];
    } catch (error) {
      throw new CallError('invalid-number', (error as Error).message);
    }
    const host = await leg.environment.network.resolve(uri.host);
    this.#parts.call.serverName = uri.host;
    return { address: { host, port: uri.port ?? defaultPort(this.#parts.call.settings) }, aliases };
  }

  #sendDigits(): void {
    const digits = this.#digits;
    const last = this.#complete === 'unsent';
    if (digits === '' && !last) return;
    this.#digits = '';
    if (last) this.#complete = 'sent';
    this.#parts.signalling.sendInformation(
      createElements({
        sendingComplete: last || undefined,
        calledNumber: digits === '' ? undefined : { digits },
      }),
    );
  }
}
