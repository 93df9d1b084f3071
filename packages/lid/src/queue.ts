/** Bytes or samples, first in and first out. */
export class Queue<Items extends Uint8Array | Int16Array> {
  length: number = 0;
  readonly #pieces: Items[] = [];
  readonly #create: new (length: number) => Items;

  constructor(create: new (length: number) => Items) {
    this.#create = create;
  }

  push(items: Items): void {
    this.#pieces.push(items);
    this.length += items.length;
  }

  /** `count` items, or all if there are fewer. */
  take(count: number): Items {
    const taken = new this.#create(Math.min(count, this.length));
    for (let at = 0; at < taken.length;) {
      const piece = this.#pieces[0]!;
      const length = Math.min(piece.length, taken.length - at);
      taken.set(piece.subarray(0, length), at);
      at += length;
      if (length === piece.length) this.#pieces.shift();
      else this.#pieces[0] = piece.subarray(length) as Items;
    }
    this.length -= taken.length;
    return taken;
  }
}
