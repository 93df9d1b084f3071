const SIZE = 128;

/** Remembers which of the last 128 packet indices were seen (RFC 3711 3.3.2). */
export class ReplayWindow {
  /** The highest index seen. */
  highest: number = -Infinity;
  readonly #words = [0, 0, 0, 0];

  /** False for an index that was seen, or that is too old to tell. */
  isFresh(index: number): boolean {
    if (index > this.highest) return true;
    return this.highest - index < SIZE && !(this.#words[(index >> 5) & 3]! & (1 << (index & 31)));
  }

  add(index: number): void {
    const words = this.#words;
    if (index - this.highest >= SIZE) words.fill(0);
    else for (let i = this.highest + 1; i < index; i++) words[(i >> 5) & 3]! &= ~(1 << (i & 31));
    words[(index >> 5) & 3]! |= 1 << (index & 31);
    if (index > this.highest) this.highest = index;
  }
}
