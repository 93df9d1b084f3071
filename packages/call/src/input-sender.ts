import { generateDtmf } from '@x/audio';
import type { Connection } from './connection.js';
import { CallError } from './end.js';
import { ignore } from './events.js';
import { inputOfKey, type UserInput } from './input.js';
import { play } from './media/play.js';

/** In milliseconds: the bounds of a tone, and the silence after it (Q.24). */
const MIN_TONE = 50;
const MAX_TONE = 10_000;
const GAP = 60;
const FLASH_GAP = 200;
/** How long a tone waits for an audio stream, which may open only after the answer. */
const STREAM_WAIT = 5000;
const MAX_QUEUED = 256;

/** A number is a pause. */
export type Keystroke = UserInput | number;

/** Sends a leg's input one item at a time, by the protocol's own means or else as audio. */
export class InputSender {
  readonly #connection: Connection;
  readonly #signal: (input: UserInput) => boolean | Promise<boolean>;
  #last: Promise<void> = Promise.resolve();
  #queued = 0;

  constructor(connection: Connection, signal: (input: UserInput) => boolean | Promise<boolean>) {
    this.#connection = connection;
    this.#signal = signal;
  }

  async enqueue(items: readonly Keystroke[]): Promise<void> {
    if (this.#queued + items.length > MAX_QUEUED) {
      throw new CallError('congestion', `At most ${MAX_QUEUED} keys can wait to be sent`);
    }
    this.#queued += items.length;
    const sent = this.#last.then(() => this.#sendAll(items));
    this.#last = sent.catch(ignore).then(() => {
      this.#queued -= items.length;
    });
    await sent;
  }

  async #sendAll(items: readonly Keystroke[]): Promise<void> {
    for (const item of items) {
      if (this.#connection.end) throw new CallError(this.#connection.end);
      await (typeof item === 'number' ? this.#wait(item) : this.#send(item));
    }
  }

  async #send(input: UserInput): Promise<void> {
    if (input.type === 'string') {
      if (await this.#signal(input)) return;
      const keys = Array.from(input.text, (key) => inputOfKey(key));
      if (keys.length <= MAX_QUEUED && keys.every((key) => key !== undefined))
        return this.#sendAll(keys);
    } else if (input.type === 'flash') {
      if (await this.#signal(input)) return this.#wait(FLASH_GAP);
    } else {
      const duration = Math.min(MAX_TONE, Math.max(MIN_TONE, input.duration));
      if (await this.#signal({ ...input, duration })) return this.#wait(duration + GAP);
      const abort = new AbortController();
      const timer = this.#connection.clock.after(duration + GAP + STREAM_WAIT, () => {
        abort.abort();
      });
      const samples = generateDtmf(input.digit, { duration, gap: GAP });
      const played = await play(this.#connection, samples, { signal: abort.signal });
      timer.cancel();
      if (played) return;
    }
    if (this.#connection.end) throw new CallError(this.#connection.end);
    throw new CallError('unsupported', `This call has no way to send a ${input.type}`);
  }

  #wait(milliseconds: number): Promise<void> {
    if (this.#connection.end) return Promise.resolve();
    return new Promise((resolve) => {
      const finish = (): void => {
        timer.cancel();
        stop();
        resolve();
      };
      const timer = this.#connection.clock.after(milliseconds, finish);
      const stop = this.#connection.on('ended', finish);
    });
  }
}
