import { CallError } from './end.js';

/** A budget in bit/s, both directions added together. A call's draws on its endpoint's. */
export class Bandwidth {
  /** Lowering it closes nothing: it only refuses what comes next. */
  limit: number;
  readonly #parent: Bandwidth | undefined;
  #used = 0;

  constructor(limit: number = Infinity, parent?: Bandwidth) {
    this.limit = limit;
    this.#parent = parent;
  }

  get used(): number {
    return this.#used;
  }

  get available(): number {
    return Math.max(0, Math.min(this.limit - this.#used, this.#parent?.available ?? Infinity));
  }

  /** Takes from the budget, and gives the function that returns it. Throws `no-bandwidth`. */
  reserve(bitRate: number): () => void {
    if (bitRate > this.available) {
      throw new CallError(
        'no-bandwidth',
        `${bitRate} bit/s are needed, and ${this.available} are free`,
      );
    }
    const release = this.#parent?.reserve(bitRate);
    let held = bitRate;
    this.#used += held;
    return () => {
      this.#used -= held;
      held = 0;
      release?.();
    };
  }
}
