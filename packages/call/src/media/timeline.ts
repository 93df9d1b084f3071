/** Seconds by which a timestamp may disagree with the clock before it is taken for a new base. */
const MAX_SKEW = 3;

/** Joins the timestamps of one source after another into a line that follows the clock. */
export class Timeline {
  readonly #perMs: number;
  #offset = 0;
  #last = 0;
  #lastAt: number;
  #lastLength = 0;

  /** The line is at 0 at the time `origin`. */
  constructor(clockRate: number, origin: number) {
    this.#perMs = clockRate / 1000;
    this.#lastAt = origin;
  }

  /** Where a source that began now would begin. */
  next(now: number): number {
    const elapsed = Math.round((now - this.#lastAt) * this.#perMs);
    return (this.#last + Math.max(this.#lastLength, elapsed)) >>> 0;
  }

  /** The place on the line of a frame that lasts `length` units. */
  place(timestamp: number, length: number, now: number, newSource: boolean): number {
    const next = this.next(now);
    const skew = Math.abs((timestamp + this.#offset - next) | 0);
    if (newSource || skew > MAX_SKEW * 1000 * this.#perMs) this.#offset = (next - timestamp) | 0;
    const placed = (timestamp + this.#offset) >>> 0;
    if (((placed - this.#last) | 0) >= 0) {
      this.#last = placed;
      this.#lastAt = now;
      this.#lastLength = length;
    }
    return placed;
  }
}
