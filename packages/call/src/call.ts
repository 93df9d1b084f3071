import type { Bandwidth } from './bandwidth.js';
import type { Clock, Timer } from './clock.js';
import type { Connection, ConnectionEvents, Party, Phase } from './connection.js';
import type { LegDriver } from './driver.js';
import { CallError, endingOfError, toCallEnd, type CallEnd, type Ending } from './end.js';
import { Emitter, ignore } from './events.js';
import { InputSender } from './input-sender.js';
import { inputOfKey, isDigit, notAKey, type UserInput } from './input.js';
import { chooseFormats, type FormatChoice, type MediaFormat } from './media/format.js';
import { StreamSet } from './media/stream-set.js';
import { parseCallUri } from './uri.js';

export interface CallSetup extends Pick<
  Connection,
  'id' | 'protocol' | 'direction' | 'clock' | 'bandwidth'
> {
  readonly formats: readonly MediaFormat[];
  readonly encryptedOnly: boolean;
  /** Called at the end, with a promise that the protocol has let go. */
  readonly onEnd: (released: Promise<unknown>) => void;
}

const PHASES: readonly Phase[] = ['setup', 'proceeding', 'alerting', 'established', 'ended'];
const COMMA_PAUSE = 2000;

/** The one implementation of `Connection`. Its protocol changes it through a `Leg`. */
export class Call extends Emitter<ConnectionEvents> implements Connection {
  readonly id: string;
  readonly protocol: string;
  readonly direction: Connection['direction'];
  readonly clock: Clock;
  readonly bandwidth: Bandwidth;
  readonly times: Partial<Record<Phase, number>>;
  readonly established: Promise<void>;
  readonly ended: Promise<CallEnd>;
  readonly media: StreamSet;
  caller: Party = {};
  called: Party = {};
  phase: Phase = 'setup';
  earlyMedia = false;
  held: Connection['held'] = { local: false, remote: false };
  end: CallEnd | undefined;
  formats: readonly MediaFormat[];
  driver: LegDriver | undefined;
  readonly #onEnd: CallSetup['onEnd'];
  #settle!: {
    established: () => void;
    failed: (error: Error) => void;
    ended: (end: CallEnd) => void;
  };
  #answered = false;
  #maxDuration = Infinity;
  #durationTimer: Timer | undefined;
  #inputSender: InputSender | undefined;
  #lastRequest: Promise<unknown> | undefined;

  constructor(setup: CallSetup) {
    super();
    this.id = setup.id;
    this.protocol = setup.protocol;
    this.direction = setup.direction;
    this.clock = setup.clock;
    this.bandwidth = setup.bandwidth;
    this.formats = setup.formats;
    this.#onEnd = setup.onEnd;
    this.times = { setup: this.clock.now() };
    this.media = new StreamSet(this, setup.encryptedOnly, () => this.emit('streams'));
    let ended: (end: CallEnd) => void;
    this.ended = new Promise((resolve) => (ended = resolve));
    this.established = new Promise((established, failed) => {
      this.#settle = { established, failed, ended };
    });
    this.established.catch(ignore);
  }

  get streams(): Connection['streams'] {
    return this.media.streams;
  }

  get directMedia(): Connection['directMedia'] {
    return this.driver?.directMedia;
  }

  proceed(): void {
    this.#progress('proceeding', false, {});
  }

  alert(options: FormatChoice & { readonly earlyMedia?: boolean | undefined } = {}): void {
    this.#progress('alerting', options.earlyMedia ?? false, options);
  }

  startEarlyMedia(options: FormatChoice = {}): void {
    this.#progress('proceeding', true, options);
  }

  answer(options: FormatChoice = {}): Promise<void> {
    if (this.#unanswered()) {
      this.#answered = true;
      this.formats = chooseFormats(this.formats, options);
      this.guard(() => this.driver?.answer?.());
    }
    return this.established;
  }

  forward(uri: string): void {
    parseCallUri(uri);
    if (this.#unanswered()) this.hangUp({ reason: 'forwarded', forwardedTo: uri });
    else if (!this.end)
      throw new CallError('invalid-state', 'An answered call is transferred, not forwarded');
  }

  hangUp(ending?: Ending): void {
    const early = this.direction === 'incoming' ? 'rejected' : 'cancelled';
    const usual = this.phase === 'established' || this.#answered ? 'normal' : early;
    this.finish(toCallEnd(ending ?? usual, 'local'));
  }

  limitDuration(milliseconds: number): void {
    this.#maxDuration = milliseconds;
    this.#durationTimer?.cancel();
    if (this.phase !== 'established' || milliseconds === Infinity) return;
    const left = this.times.established! + milliseconds - this.clock.now();
    this.#durationTimer = this.clock.after(left, () => {
      this.hangUp('duration-limit');
    });
  }

  async sendInput(input: UserInput): Promise<void> {
    if (input.type === 'tone' && !isDigit(input.digit)) throw notAKey(input.digit);
    await this.#input().enqueue([input]);
  }

  async sendDigits(
    digits: string,
    options: { readonly duration?: number | undefined } = {},
  ): Promise<void> {
    const keystrokes = Array.from(digits, (key) => {
      const keystroke = key === ',' ? COMMA_PAUSE : inputOfKey(key, options.duration);
      if (keystroke === undefined) throw notAKey(key);
      return keystroke;
    });
    await this.#input().enqueue(keystrokes);
  }

  hold(): Promise<void> {
    return this.#requestHold(true);
  }

  retrieve(): Promise<void> {
    return this.#requestHold(false);
  }

  async transfer(target: string | Connection): Promise<void> {
    if (typeof target === 'string') parseCallUri(target);
    try {
      await this.#request((driver) =>
        driver.transfer ? driver.transfer(target) : this.#lacks('transfer'),
      );
    } catch (error) {
      if (this.end?.reason !== 'transferred') throw error;
    }
    this.hangUp('transferred');
  }

  changeMedia(formats: readonly MediaFormat[]): Promise<void> {
    return this.#request((driver) =>
      driver.changeMedia ? driver.changeMedia(formats) : this.#lacks('change media'),
    );
  }

  statistics(): ReturnType<Connection['statistics']> {
    return this.media.statistics();
  }

  /** Runs protocol code whose failure ends the call. */
  guard(work: () => unknown): void {
    const fail = (error: unknown): void => {
      this.hangUp(endingOfError(error));
    };
    try {
      const result = work();
      if (result instanceof Promise) result.catch(fail);
    } catch (error) {
      fail(error);
    }
  }

  /** Moves on to `phase`, unless the call is already there or beyond. */
  advance(phase: 'proceeding' | 'alerting' | 'established', earlyMedia: boolean = false): void {
    const moves = this.#isBefore(phase);
    const opens = earlyMedia && !this.earlyMedia && this.#isBefore('established');
    if (opens) this.earlyMedia = true;
    if (moves) {
      this.phase = phase;
      this.times[phase] = this.clock.now();
      if (phase === 'established') this.#settle.established();
      this.limitDuration(this.#maxDuration);
      this.emit(phase);
    }
    if (opens && !this.end) this.emit('earlyMedia');
  }

  setHeld(held: boolean, by: 'local' | 'remote'): void {
    if (this.end || this.held[by] === held) return;
    this.held = { ...this.held, [by]: held };
    this.media.applyHold();
    this.emit('hold', held, by);
  }

  finish(end: CallEnd): void {
    if (this.end) return;
    if (this.phase !== 'established') this.#settle.failed(new CallError(end));
    this.end = end;
    this.phase = 'ended';
    this.times.ended = this.clock.now();
    this.#durationTimer?.cancel();
    for (const stream of this.streams) stream.close();
    const release = async (): Promise<void> => this.driver?.release(end);
    // The call is over whether or not the peer could be told.
    this.#onEnd(release().catch(ignore));
    this.#settle.ended(end);
    this.emit('ended', end);
  }

  #isBefore(phase: Phase): boolean {
    return PHASES.indexOf(this.phase) < PHASES.indexOf(phase);
  }

  #unanswered(): boolean {
    if (this.direction === 'outgoing') {
      throw new CallError(
        'invalid-state',
        'Only an incoming call can be alerted, answered or forwarded',
      );
    }
    return !this.#answered && this.#isBefore('established');
  }

  #progress(phase: 'proceeding' | 'alerting', earlyMedia: boolean, choice: FormatChoice): void {
    if (!this.#unanswered() || !(this.#isBefore(phase) || (earlyMedia && !this.earlyMedia))) return;
    this.formats = chooseFormats(this.formats, choice);
    const state = {
      alerting: phase === 'alerting' || this.phase === 'alerting',
      earlyMedia: earlyMedia || this.earlyMedia,
    };
    this.guard(() => this.driver?.progress?.(state));
    this.advance(phase, earlyMedia);
  }

  #input(): InputSender {
    return (this.#inputSender ??= new InputSender(
      this,
      (input) => this.driver?.sendInput?.(input) ?? false,
    ));
  }

  #lacks(what: string): never {
    throw new CallError('unsupported', `A call over ${this.protocol} cannot ${what}`);
  }

  #requestHold(held: boolean): Promise<void> {
    return this.#request(async (driver) => {
      if (this.held.local === held) return;
      await (driver.hold ? driver.hold(held) : this.#lacks('hold'));
      this.setHeld(held, 'local');
    });
  }

  /** Runs one request at a time on an established call, and fails it if the call ends first. */
  #request(work: (driver: LegDriver) => Promise<void>): Promise<void> {
    const run = async (): Promise<void> => {
      if (this.end) throw new CallError(this.end);
      if (this.phase !== 'established')
        throw new CallError('invalid-state', 'The call is not established');
      let stop: () => void = ignore;
      const interrupted = new Promise<never>((_, reject) => {
        stop = this.on('ended', (end) => {
          reject(new CallError(end));
        });
      });
      try {
        await Promise.race([work(this.driver!), interrupted]);
      } finally {
        stop();
      }
    };
    const result = this.#lastRequest ? this.#lastRequest.then(run) : run();
    this.#lastRequest = result.catch(ignore);
    return result;
  }
}
