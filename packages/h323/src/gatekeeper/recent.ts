/** A cache of bounded size whose entries last from one to two periods, or less under a flood. */
export class Recent<Value> {
  readonly #capacity: number;
  #young = new Map<string, Value>();
  #old = new Map<string, Value>();

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  get(key: string): Value | undefined {
    return this.#young.get(key) ?? this.#old.get(key);
  }

  set(key: string, value: Value): void {
    if (this.#young.size >= this.#capacity) this.age();
    this.#young.set(key, value);
  }

  /** Ends a period. */
  age(): void {
    this.#old = this.#young;
    this.#young = new Map();
  }
}
