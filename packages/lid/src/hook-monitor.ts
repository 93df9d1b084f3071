import type { Clock, Timer } from '@x/call';

/** In milliseconds. */
export interface HookTiming {
  /** How long the loop must be closed to count as off hook. Default 30. */
  readonly debounce: number;
  /** A shorter break is a bounce or a dial pulse. Default 75. */
  readonly minFlash: number;
  /** A longer break is hanging up. Default 1,000. */
  readonly maxFlash: number;
}

/** Turns a telephone's loop current into off hook, flash and on hook. */
export class HookMonitor {
  readonly #clock: Clock;
  readonly #timing: HookTiming;
  readonly #report: (event: 'offHook' | 'onHook' | 'flash') => void;
  #closed = false;
  #offHook = false;
  #brokenAt: number | undefined;
  #settling: Timer | undefined;

  constructor(
    clock: Clock,
    timing: Partial<HookTiming> | undefined,
    report: (event: 'offHook' | 'onHook' | 'flash') => void,
  ) {
    this.#clock = clock;
    this.#timing = { debounce: 30, minFlash: 75, maxFlash: 1000, ...timing };
    this.#report = report;
  }

  sense(closed: boolean): void {
    if (closed === this.#closed) return;
    this.#closed = closed;
    this.#settling?.cancel();
    const now = this.#clock.now();
    const { debounce, minFlash, maxFlash } = this.#timing;
    if (closed) {
      this.#settling = this.#clock.after(debounce, () => {
        const broken = now - (this.#brokenAt ?? now);
        this.#brokenAt = undefined;
        if (!this.#offHook) {
          this.#offHook = true;
          this.#report('offHook');
        } else if (broken >= minFlash) this.#report('flash');
      });
    } else if (this.#offHook) {
      // A bounce within a break does not start the break again.
      this.#brokenAt ??= now;
      this.#settling = this.#clock.after(this.#brokenAt + maxFlash - now, () => {
        this.reset();
        this.#report('onHook');
      });
    }
  }

  reset(): void {
    this.#settling?.cancel();
    this.#closed = this.#offHook = false;
    this.#brokenAt = undefined;
  }
}
