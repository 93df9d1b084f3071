import { CallError, type Timer } from '@x/call';
import { createElements, messageTypes } from '@x/q931';
import { aliasNumber } from '../alias.js';
import type { CallParts } from '../call-parts.js';
import type { CallProceeding_UUIE, Setup_UUIE } from '../messages.js';
import { optionalElement, type SignallingMessage } from './message.js';
import { aliasesOf, endpointTypeOf, firstOf, toDisplay, toPartyNumber, uriOf } from './party.js';
import { readSetup } from './setup.js';

const IN_BAND = 8;
const MAX_DIGITS = 128;

/** The called side, from the Setup to the Connect. */
export class Callee {
  readonly #parts: CallParts;
  #mediaWaits = false;
  #t302: Timer | undefined;
  #numberComplete: (() => void) | undefined;

  constructor(parts: CallParts) {
    this.#parts = parts;
  }

  /** Makes the call ready, and presents it to the application with `offer`. */
  async take(message: SignallingMessage, setup: Setup_UUIE, offer: () => void): Promise<void> {
    const { call, control, media, fastStart, h245 } = this.#parts;
    const { leg, hooks } = call;
    leg.update(readSetup(call, message, setup));
    if (setup.neededFeatures?.length) {
      throw new CallError('unsupported', 'The caller needs a feature that this side lacks');
    }
    call.independent = setup.conferenceGoal.callIndependentSupplementaryService === null;
    this.#mediaWaits = setup.mediaWaitForConnect ?? false;
    if (setup.fastStart?.length) fastStart.consider(setup.fastStart);
    if (setup.parallelH245Control) h245.acknowledgeFirst();
    control.receive(message);

    if (setup.canOverlapSend && !this.#isComplete(message)) await this.#collectDigits();
    for (const hook of hooks) {
      if (!hook.admit || call.ended) continue;
      this.#proceed();
      await hook.admit();
    }
    if (call.ended) return;
    if (!call.independent) {
      media.checkUsable();
      await media.prepare();
      if (!call.facts.tunnelling) await control.listen();
      control.resume();
    }
    offer();
    // The caller's T303 may be as short as four seconds.
    this.#proceed();
  }

  /** Takes more of the number, if that is what an Information message is for. */
  moreDigits(message: SignallingMessage): boolean {
    const { leg, path } = this.#parts.call;
    if (!this.#numberComplete) return false;
    const digits =
      optionalElement(message, 'calledNumber')?.digits ?? optionalElement(message, 'keypad') ?? '';
    const number = (leg.connection.called.number ?? '') + digits;
    if (number.length > MAX_DIGITS) throw new CallError('invalid-number', 'The number is too long');
    leg.update({ called: { number, uri: uriOf(number, path.local.host, path.local.port) } });
    if (this.#isComplete(message)) this.#numberComplete();
    else if (digits !== '') this.#awaitDigit();
    return true;
  }

  progress({ alerting, earlyMedia }: { alerting: boolean; earlyMedia: boolean }): void {
    const { call, signalling } = this.#parts;
    const tones = earlyMedia && !this.#mediaWaits;
    const progress = tones ? { description: IN_BAND } : undefined;
    if (alerting && signalling.state.current !== 'received') {
      const alertingAddress = aliasesOf({}, call.settings);
      const body = {
        ...this.#response(tones),
        ...(alertingAddress.length > 0 && { alertingAddress }),
      };
      signalling.send(messageTypes.alerting, { alerting: body }, createElements({ progress }));
      return;
    }
    this.#proceed();
    if (!tones) return;
    const body = { ...this.#response(true), ...signalling.header };
    signalling.send(messageTypes.progress, { progress: body }, createElements({ progress }));
  }

  answer(): void {
    const { call, signalling } = this.#parts;
    const { settings, facts } = call;
    const connectedAddress = aliasesOf({}, settings);
    const connect = {
      conferenceID: facts.conferenceId,
      ...this.#response(true),
      ...(connectedAddress.length > 0 && { connectedAddress }),
    };
    const elements = createElements({
      display: toDisplay(settings.displayName ?? firstOf(connectedAddress, (a) => a['h323-ID'])),
      connectedNumber: toPartyNumber(firstOf(connectedAddress, aliasNumber)),
    });
    if (call.ended) return;
    signalling.send(messageTypes.connect, { connect }, elements);
    call.leg.established();
  }

  #proceed(): void {
    const { call, signalling } = this.#parts;
    const { current } = signalling.state;
    if (call.ended || (current !== 'present' && current !== 'overlapReceiving')) return;
    signalling.send(messageTypes.callProceeding, { callProceeding: this.#response(false) });
  }

  /** What every response has. With `media`, it opens the channels or sets H.245 going. */
  #response(media: boolean): CallProceeding_UUIE {
    const { call, signalling, control, fastStart, h245 } = this.#parts;
    const body: CallProceeding_UUIE = {
      destinationInfo: endpointTypeOf(call.settings),
      ...signalling.header,
      multipleCalls: false,
      maintainConnection: false,
    };
    if (!media || call.independent) return body;
    Object.assign(body, fastStart.accept());
    const h245Address = control.announce();
    if (h245Address) body.h245Address = h245Address;
    h245.wantMedia();
    return body;
  }

  #isComplete(message: SignallingMessage): boolean {
    const { settings, leg } = this.#parts.call;
    if (optionalElement(message, 'sendingComplete')) return true;
    return settings.isNumberComplete?.(leg.connection.called.number ?? '') ?? true;
  }

  #collectDigits(): Promise<undefined> {
    const { call, signalling } = this.#parts;
    return call.expect((resolve) => {
      this.#numberComplete = () => {
        this.#t302?.cancel();
        this.#numberComplete = undefined;
        resolve(undefined);
      };
      signalling.send(messageTypes.setupAcknowledge, { setupAcknowledge: signalling.header });
      this.#awaitDigit();
    });
  }

  #awaitDigit(): void {
    this.#t302?.cancel();
    this.#t302 = this.#parts.call.after('t302', () => this.#numberComplete?.());
  }
}
