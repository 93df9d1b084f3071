/** Rebuilds the peer's milliseconds from the low bits that short frames carry (RFC 5456 8.1.2). */
export class PeerClock {
  /** The peer's time less ours. Following our clock, it survives a silence longer than a wrap. */
  #offset = 0;

  /** The time nearest to the expected one that ends in these `bits`. */
  unwrap(timestamp: number, bits: number, now: number): number {
    const expected = now + this.#offset;
    const time = expected + (((timestamp - expected) << (32 - bits)) >> (32 - bits));
    this.#offset = time - now;
    return time;
  }

  expected(now: number): number {
    return now + this.#offset;
  }
}

const REMEMBERED = 16;

/** Turns the milliseconds of audio frames into sample counts with no false gaps or overlaps. */
export class SampleLine {
  readonly #recent: number[] = [];
  #correction = 0;
  #next: number | undefined;

  /** Says whether a frame with this mark has come before. */
  repeats(mark: number): boolean {
    if (this.#recent.includes(mark)) return true;
    if (this.#recent.push(mark) > REMEMBERED) this.#recent.shift();
    return false;
  }

  /**
   * Peers stamp frames by their wall clock, to the millisecond. One within `slack` of the end of the
   * frame before is taken to follow it. All are in samples.
   */
  place(stamped: number, length: number, slack: number): number {
    let start = stamped + this.#correction;
    if (this.#next !== undefined && Math.abs(start - this.#next) < slack) {
      this.#correction += this.#next - start;
      start = this.#next;
    }
    const behind = (this.#next ?? start) - start;
    // Further back than a late frame would be, the peer's clock has jumped.
    if (behind < length || behind > REMEMBERED * length) this.#next = start + length;
    return start;
  }
}
