import type { Clock, Timer } from '@x/call';

/** Frames in flight at once. Sequence numbers have 8 bits, and peers take half of them as old. */
export const WINDOW = 64;
/** In milliseconds. The wait starts at twice the round trip, and doubles (RFC 5456 7.2.1). */
const MIN_WAIT = 250;
const MAX_WAIT = 2000;
export const GIVE_UP = 15_000;

export interface Outstanding {
  readonly transmit: (sequence: number, again: boolean) => void;
  readonly onAcknowledged?: (() => void) | undefined;
}

/** Numbers reliable frames, and sends each again until it is acknowledged (RFC 5456 7). */
export class SendWindow {
  roundTrip = 0;
  readonly #clock: Clock;
  readonly #onTimeout: () => void;
  #queue: Outstanding[] = [];
  /** The sequence number of the first in the queue. */
  #first = 0;
  #timer: Timer | undefined;
  #repeatedAt = -Infinity;

  constructor(clock: Clock, onTimeout: () => void) {
    this.#clock = clock;
    this.#onTimeout = onTimeout;
  }

  get size(): number {
    return this.#queue.length;
  }

  /** The number after the last one that was transmitted. */
  get next(): number {
    return (this.#first + Math.min(WINDOW, this.size)) & 0xff;
  }

  add(frame: Outstanding): void {
    const index = this.#queue.push(frame) - 1;
    if (index === 0) this.#wait();
    if (index < WINDOW) frame.transmit((this.#first + index) & 0xff, false);
  }

  /** The peer has every frame before `expected`. */
  acknowledge(expected: number): void {
    const count = (expected - this.#first) & 0xff;
    if (count === 0 || count > Math.min(WINDOW, this.size)) return;
    const done = this.#queue.splice(0, count);
    this.#first = expected;
    this.#wait();
    this.#transmitFrom(WINDOW - count, false);
    for (const { onAcknowledged } of done) onAcknowledged?.();
  }

  /** Answers a VNAK. One loss draws a VNAK for each frame behind it, and needs one answer. */
  repeat(): void {
    const now = this.#clock.now();
    if (now - this.#repeatedAt < Math.max(this.roundTrip, 20)) return;
    this.#repeatedAt = now;
    this.#transmitFrom(0, true);
  }

  /** Forgets every frame, and numbers from 0 again. */
  reset(): void {
    this.#timer?.cancel();
    this.#queue = [];
    this.#first = 0;
  }

  #transmitFrom(start: number, again: boolean): void {
    for (let i = start; i < Math.min(WINDOW, this.size); i++) {
      this.#queue[i]!.transmit((this.#first + i) & 0xff, again);
    }
  }

  #wait(delay: number = Math.max(MIN_WAIT, 2 * this.roundTrip), left: number = GIVE_UP): void {
    this.#timer?.cancel();
    if (this.size === 0) return;
    this.#timer = this.#clock.after(Math.min(delay, left), () => {
      if (left <= delay) {
        this.#onTimeout();
        return;
      }
      this.#wait(Math.max(delay, Math.min(MAX_WAIT, 2 * delay)), left - delay);
      this.#transmitFrom(0, true);
    });
  }
}
