import {
  compareEncodings,
  type Raw,
  type UnknownAdditions,
  type UnknownAlternative,
} from '@x/asn1/runtime';
import { CodecError, type PathSegment, type Tracer } from '@x/bitstream';
import type { RulesName } from './options.js';
import { octets } from './scanner.js';
import { describeKeys, describeTag, END, type Layout } from './tags.js';
import { ValueReader } from './value-reader.js';

/** Reads one element, whose identifier octets have been read. */
export type ReadElement<T = unknown> = (reader: BerReader, end: number) => T;

/** Is offered each SEQUENCE OF once its header is read, and may take over its elements. */
export type ListTaker = (list: unknown[], read: ReadElement) => boolean;

/** What generated decoders need for constructed and open types. */
export class BerReader extends ValueReader {
  takesList: ListTaker | undefined = undefined;
  /** Only while tracing. */
  tracer: Tracer | undefined = undefined;

  begin(segment: PathSegment): void {
    this.tracer!.enter(segment, this.bitOffset(this.start));
  }

  complete(value: unknown): void {
    this.tracer!.leave(this.bitOffset(this.pos), value);
  }

  bitOffset(position: number): number {
    return this.where(position).offset! * 8;
  }

  /** Reads the tag inside an explicit one, which must be `key` if that is given. */
  inner(end: number, key?: number): void {
    if (this.tag(end) === END || (key !== undefined && this.key !== key))
      throw this.unexpected(key === undefined ? 'an element' : describeTag(key));
  }

  /** A mandatory component is not where it should be. */
  missing(expected: string): void {
    if (this.halted) return;
    if (this.key !== END) throw this.unexpected(expected);
    const reason = `this mandatory component, ${expected}, is missing`;
    throw this.error('malformed', { reason, expected, found: 'nothing' }, this.start);
  }

  /** The error for an element that belongs to a component which cannot come here. */
  misplaced(): CodecError {
    const found = describeTag(this.key);
    const reason = `the element ${found} is repeated or out of order`;
    return this.error('malformed', { reason, expected: 'a later component', found }, this.start);
  }

  /** X.690 11.5. */
  sentDefault(start: number): void {
    this.notCanonical('a value equal to its DEFAULT to be left out', 'that value', start);
  }

  /** X.690 9.3 and 10.3. In CER an untagged CHOICE sorts by `ranks`. Gives the element's rank. */
  rank(previous: number, ranks?: ReadonlyMap<number, number>): number {
    const rank = (this.rules === 'cer' ? ranks?.get(this.key) : undefined) ?? this.key;
    if (rank < previous)
      this.notCanonical('a SET in the order of its tags', `${describeTag(this.key)} too late`);
    return rank;
  }

  /** X.690 11.6, for the element from `start` to the position and the one before it. */
  checkOrder(previous: number, start: number): void {
    if (compareEncodings(this.bytes, previous, start, start, this.pos) > 0)
      this.notCanonical('a SET OF in the order of its encodings', 'this one too late', start);
  }

  /** Moves past an element that is decoded later, and gives where it starts. */
  defer(end: number): number {
    const { rules, watcher, start } = this;
    this.watcher = undefined;
    this.obey('ber');
    this.skip(end);
    this.watcher = watcher;
    this.obey(rules);
    return start;
  }

  raw(end: number): Raw {
    return { $raw: this.element(end), rules: this.rules };
  }

  unknownAlternative(end: number): UnknownAlternative {
    this.options.onUnknown?.(this.unknown());
    return { rules: this.rules, bytes: this.element(end) };
  }

  unknownAddition(end: number, unknown: UnknownAdditions | undefined): UnknownAdditions {
    this.options.onUnknown?.(this.unknown());
    this.spend(1);
    if (this.tracer) this.begin('$unknown');
    const bytes = this.element(end);
    if (this.tracer) this.complete(bytes);
    unknown ??= { rules: this.rules, additions: [] };
    unknown.additions.push({ bytes });
    return unknown;
  }

  /**
   * Takes the elements of an extensible SEQUENCE that no component from `next` on can have, and
   * reads the tag after them. Those that stand where no addition can get the `index` of their place.
   */
  strays(
    end: number,
    unknown: UnknownAdditions | undefined,
    next: number,
    { insertionPoint, taken, keys, mandatory }: Layout,
  ): UnknownAdditions {
    const { depth, start, key } = this;
    const barrier = mandatory.findIndex((name, i) => i >= next && name !== '');
    const last = barrier < 0 ? keys.length : barrier;
    const mayAdd = next <= insertionPoint && insertionPoint <= last;
    const refusal = (): CodecError => {
      if (barrier >= 0) this.at(depth, mandatory[barrier]!);
      const expected = describeKeys(keys.slice(next, last + 1).flat());
      const error = this.malformed(expected, describeTag(key), start);
      this.up(depth);
      return error;
    };
    const first = unknown?.additions.length ?? 0;
    let index;
    do {
      const isKnown = (mayAdd ? taken : keys.flat()).includes(this.key);
      if (isKnown) throw barrier < 0 ? this.misplaced() : refusal();
      unknown = this.unknownAddition(end, unknown);
      if (this.tag(end) === END) index = keys.length;
      else index = keys.findIndex((own, i) => i >= next && i <= last && own.includes(this.key));
    } while (index < 0);
    if (index > last) throw refusal();
    if (mayAdd && index >= insertionPoint) return unknown;
    if (!this.options.onUnknown) this.excuse(refusal());
    for (const part of unknown.additions.slice(first)) part.index = index;
    return unknown;
  }

  /** A string with CONTAINING, whose contents are in `rules`, or else in the reader's own. */
  containing<T>(
    end: number,
    isBits: boolean,
    min: number,
    max: number,
    read: ReadElement<T> | undefined,
    rules: string = this.rules,
  ): { containing: T } | Raw {
    const { start } = this;
    const bits = isBits ? this.bitString(end) : undefined;
    const $raw = bits?.bytes ?? this.octetString(end);
    const size = bits?.length ?? $raw.length;
    if (size < min || size > max) this.violateSize(`a size of ${min}..${max}`, size, start);
    const raw = bits && size & 7 ? { $raw, rules, bitLength: size } : { $raw, rules };
    if (!read || this.lazy) return raw;
    const { depth, cut } = this;
    const traced = this.tracer?.depth;
    try {
      if ('bitLength' in raw) throw this.malformed('contents of whole octets', `${size} bits`);
      return { containing: this.inside($raw, rules as RulesName, read) };
    } catch (error) {
      if (!(error instanceof CodecError) || error.code === 'limit') throw error;
      this.tracer?.abandon(error.bitOffset ?? 0, traced);
      this.excuse(error);
      return raw;
    } finally {
      this.depth = depth;
      this.cut = cut;
    }
  }

  /** Reads the message that `contents` hold. They end at the position, unless they had segments. */
  private inside<T>(contents: Uint8Array, inner: RulesName, read: ReadElement<T>): T {
    const { bytes, pos, offsetOf, rules, takesList } = this;
    const base = this.where(pos - contents.length).offset!;
    this.bytes = contents;
    this.pos = 0;
    this.offsetOf = (position) => base + position;
    this.takesList = undefined;
    this.obey(inner);
    try {
      const depth = this.enter();
      this.at(depth, 'containing').inner(contents.length);
      if (this.tracer) this.begin('containing');
      const value = read(this, contents.length);
      if (this.tracer) this.complete(value);
      this.at(depth, 'containing');
      if (this.pos === contents.length) return value;
      const found = `${octets(contents.length - this.pos)} more`;
      throw this.error('trailing-data', { expected: 'the end of the string', found });
    } catch (error) {
      throw this.locate(error, this.start);
    } finally {
      this.bytes = bytes;
      this.pos = pos;
      this.offsetOf = offsetOf;
      this.takesList = takesList;
      this.obey(rules);
    }
  }

  private element(end: number): Uint8Array {
    this.skip(end);
    return this.take(this.start, this.pos);
  }

  private unknown(): CodecError {
    const found = describeTag(this.key);
    const reason = `the schema does not know the item with the tag ${found}`;
    return this.error('unsupported', { reason, expected: 'a known tag', found }, this.start);
  }
}
