import { CallError, type Clock, type Timer } from '@x/call';

/** Milliseconds. A shorter pause lies within one ring, as in the British double ring. */
const WITHIN_RING = 800;
/** GR-30 starts caller ID at least this long after the first ring. */
const BEFORE_DATA = 500;

/** Rings a bell in a cadence, and calls `pause` once, early in the first long silence. */
export function startRinging(
  clock: Clock,
  cadence: readonly number[],
  bell: (on: boolean) => void,
  pause: () => void,
): () => void {
  if (cadence.length % 2 !== 0 || cadence.length === 0 || !cadence.every((time) => time > 0)) {
    throw new CallError(
      'unsupported',
      'A cadence is pairs of milliseconds on and off, each above 0',
    );
  }
  const longestPause = Math.max(...cadence.filter((_, i) => i % 2 === 1));
  let step: Timer;
  let data: Timer | undefined;
  const run = (index: number): void => {
    const on = index % 2 === 0;
    step = clock.after(cadence[index]!, () => {
      run((index + 1) % cadence.length);
    });
    if (!on && cadence[index] === longestPause) data ??= clock.after(BEFORE_DATA, pause);
    bell(on);
  };
  run(0);
  return () => {
    step.cancel();
    data?.cancel();
    bell(false);
  };
}

/** Counts the rings of an incoming call, and notices when they stop. */
export class RingCounter {
  count: number = 0;
  readonly #clock: Clock;
  readonly #patience: number;
  readonly #stopped: () => void;
  #lastEdge = -Infinity;
  #timer: Timer | undefined;

  constructor(clock: Clock, cadence: readonly number[], stopped: () => void) {
    this.#clock = clock;
    // A whole period, since a modem reports only that a ring happened, and not its end.
    this.#patience = cadence.reduce((sum, time) => sum + time, 1500);
    this.#stopped = stopped;
  }

  /** Whether this edge begins a new ring. */
  sense(on: boolean): boolean {
    const now = this.#clock.now();
    const begins = on && now - this.#lastEdge > WITHIN_RING;
    if (begins) this.count++;
    this.#lastEdge = now;
    this.expectRing();
    return begins;
  }

  /** Gives up on the call unless it rings soon. */
  expectRing(): void {
    this.#timer?.cancel();
    this.#timer = this.#clock.after(this.#patience, this.#stopped);
  }

  reset(): void {
    this.#timer?.cancel();
    this.count = 0;
    this.#lastEdge = -Infinity;
  }
}
