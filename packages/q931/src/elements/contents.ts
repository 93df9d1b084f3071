import { truncated } from '../values.js';

/** Reads and writes the contents of one kind of element. */
export interface ElementCodec<Value> {
  decode(contents: Contents): Value;
  encode(value: Value): Uint8Array;
}

/** The extension bit: it is set in the last octet of a group (Q.931 4.5.1). */
export const LAST = 0x80;

/** A cursor over an element's contents. */
export class Contents {
  readonly #data: Uint8Array;
  #at = 0;

  constructor(data: Uint8Array) {
    this.#data = data;
  }

  /** The next octet, without taking it. */
  peek(): number | undefined {
    return this.#data[this.#at];
  }

  octet(path: string): number {
    if (this.#at >= this.#data.length) throw truncated(path, 1, this.#at, this.#at);
    return this.#data[this.#at++]!;
  }

  /** An octet and its extensions. A group that the contents cut short is taken as it is. */
  group(path: string): [number, ...number[]] {
    const group: [number, ...number[]] = [this.octet(path)];
    while (!(group.at(-1)! & LAST) && this.peek() !== undefined) group.push(this.octet(path));
    return group;
  }

  rest(): Uint8Array {
    return this.#data.subarray(this.#at, (this.#at = this.#data.length));
  }
}

/** Seven-bit values as one group. */
export const groupOf = (values: readonly number[]): number[] =>
  values.map((value, i) => (i === values.length - 1 ? value | LAST : value));

export function join(head: readonly number[], tail: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(head.length + tail.length);
  bytes.set(head);
  bytes.set(tail, head.length);
  return bytes;
}
