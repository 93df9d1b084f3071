import type { Clock } from '@x/call';

const CAPACITY = 1_000_000;

/** The tokens that have been used, in two generations so that forgetting takes no timer. */
export class TokenMemory {
  readonly #clock: Clock;
  #young = new Map<string, string>();
  #old = new Map<string, string>();
  /** When all of the old generation has lived long enough. */
  #oldUntil = 0;
  #youngUntil = 0;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** Rejects when it is full, because to forget a token would be to accept its replay. */
  readonly remember = (key: string, value: string, life: number): Promise<string | undefined> => {
    const now = this.#clock.now();
    if (now > this.#oldUntil) {
      [this.#old, this.#young] = [this.#young, new Map<string, string>()];
      this.#oldUntil = this.#youngUntil;
    }
    const known = this.#young.get(key) ?? this.#old.get(key);
    if (known !== undefined) return Promise.resolve(known);
    if (this.#young.size >= CAPACITY) {
      return Promise.reject(new Error(`Over ${CAPACITY} password tokens are in the time window`));
    }
    this.#young.set(key, value);
    this.#youngUntil = Math.max(this.#youngUntil, now + life);
    return Promise.resolve(undefined);
  };
}
