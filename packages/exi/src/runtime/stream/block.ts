// The blocks and channels of section 9.
import { limitError, type Limits } from '@x/bitstream';
import type { ExiHandler } from '../events.js';
import type { Datatype } from '../grammar/datatype.js';
import type { QName } from './name-table.js';

/** A value that waits for its channel: parsed when encoding, and text when decoding. */
export interface Deferred {
  readonly name: QName;
  readonly datatype: Datatype;
  value: unknown;
}

/** Channels of at most this many values share a compressed stream (9.3). */
const SMALL = 100;

export class Channels {
  size: number = 0;
  readonly #byName = new Map<QName, Deferred[]>();

  add(value: Deferred): void {
    const channel = this.#byName.get(value.name);
    if (channel) channel.push(value);
    else this.#byName.set(value.name, [value]);
    this.size++;
  }

  /** Empties the block, and gives each compressed stream's values. The first follow the structure. */
  take(): Deferred[][] {
    const channels = [...this.#byName.values()];
    const small = channels.filter((channel) => channel.length <= SMALL).flat();
    const large = channels.filter((channel) => channel.length > SMALL);
    const streams = this.size <= SMALL ? [small] : [[], small, ...large];
    this.#byName.clear();
    this.size = 0;
    return streams;
  }
}

/** Holds a block's events until their values, which come after them, have been read. */
export class BlockEvents implements Required<ExiHandler> {
  /** The value of the event that comes next, if it is in a channel. */
  pending: Deferred | undefined;
  readonly #target: ExiHandler;
  readonly #limits: Readonly<Limits>;
  #events: (() => void)[] = [];
  #counted = 0;

  constructor(target: ExiHandler, limits: Readonly<Limits>) {
    this.#target = target;
    this.#limits = limits;
  }

  replay(): void {
    const events = this.#events;
    this.#events = [];
    this.#counted = 0;
    for (const event of events) event();
  }

  #hold(event: () => void): void {
    if (++this.#counted > this.#limits.maxItems) {
      throw limitError('maxItems', this.#limits, `a block of ${this.#counted} events`);
    }
    this.#events.push(event);
  }

  #take(text: string): { value: unknown } {
    const { pending = { value: text } } = this;
    this.pending = undefined;
    return pending;
  }

  startElement(name: QName, prefix?: string): void {
    this.#hold(() => this.#target.startElement?.(name, prefix));
  }

  namespace(prefix: string, namespace: string, isElementPrefix?: boolean): void {
    this.#hold(() => this.#target.namespace?.(prefix, namespace, isElementPrefix));
  }

  xsiType(type: QName, typePrefix?: string, prefix?: string): void {
    this.#hold(() => this.#target.xsiType?.(type, typePrefix, prefix));
  }

  attribute(name: QName, text: string, prefix?: string): void {
    const held = this.#take(text);
    this.#hold(() => this.#target.attribute?.(name, held.value as string, prefix));
  }

  characters(text: string): void {
    const held = this.#take(text);
    this.#hold(() => this.#target.characters?.(held.value as string));
  }

  endElement(name: QName): void {
    this.#events.push(() => this.#target.endElement?.(name));
  }

  comment(text: string): void {
    this.#hold(() => this.#target.comment?.(text));
  }

  processingInstruction(target: string, data: string): void {
    this.#hold(() => this.#target.processingInstruction?.(target, data));
  }

  doctype(name: string, publicId: string, systemId: string, internalSubset: string): void {
    this.#hold(() => this.#target.doctype?.(name, publicId, systemId, internalSubset));
  }

  entityReference(name: string): void {
    this.#hold(() => this.#target.entityReference?.(name));
  }
}
