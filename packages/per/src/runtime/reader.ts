import {
  addIntegers,
  integerFromBytes,
  narrow,
  oidFromBytes,
  realFromBytes,
  textFromOctets,
  textFromUtf8,
  type Integer,
  type Raw,
  type UnknownAdditions,
  type UnknownAlternative,
  type UnknownPart,
} from '@x/asn1/runtime';
import { CodecError, type BitString } from '@x/bitstream';
import type { Alphabet } from './alphabet.js';
import { readCharacters } from './characters.js';
import { BitInput } from './input.js';
import { describeBounds, isPadded, LARGE, numberLayout, spanOf } from './layout.js';

/** What an item that takes no bits counts against `maxItems`: a few bytes can ask for millions. */
const EMPTY_ITEM_COST = 16;

/** What {@link PerReader.open} gives for contents that came in fragments. */
const FRAGMENTED = -1;

/**
 * The procedures of X.691 for reading. A size is given as `min`, `max` and whether the constraint
 * is extensible; `Infinity` is no bound.
 *
 *     const reader = new PerReader().load(bytes, aligned);
 *     const id = reader.constrained(0, 255);
 *     reader.finish();
 */
export class PerReader extends BitInput {
  /** The last size read was outside the extension root. */
  private extended = false;
  /** The last string read came in fragments. */
  private gathered = false;

  get rules(): string {
    return this.aligned ? 'aper' : 'uper';
  }

  /** Checks that the message has ended. It is at least one octet (11.1.3). */
  finish(): void {
    this.depth = 0;
    if (this.pos === 0) this.skip(8);
    if (this.end - this.pos >= 8) this.trailing('the message');
  }

  /** The bit that says that a value is outside the extension root. */
  extensionBit(): boolean {
    return this.bit();
  }

  /** 11.5. */
  constrained(min: Integer, max: Integer): Integer {
    const layout = numberLayout(spanOf(min, max), this.aligned);
    const start = this.pos;
    const count =
      layout.lengthBits === undefined ? layout.bits : (this.small(layout.lengthBits) + 1) * 8;
    if (layout.lengthBits !== undefined || layout.align) this.align();
    const offset =
      count <= 53
        ? this.bits(count)
        : narrow(BigInt(integerFromBytes(this.take(count), false)) >> BigInt(-count & 7));
    const value = addIntegers(min, offset);
    if (value > max) this.violate(describeBounds(min, max), value, start);
    return value;
  }

  /** 11.5.7.4, for up to six octets: the offset from the lower bound. */
  countedOctets(lengthBits: number): number {
    const count = (this.small(lengthBits) + 1) * 8;
    this.align();
    return count <= 48 ? this.bits(count) : Number(integerFromBytes(this.take(count), false));
  }

  /** 11.7. */
  semiConstrained(min: Integer): Integer {
    return addIntegers(min, this.wholeNumber(false));
  }

  /** 11.8. */
  unconstrained(): Integer {
    return this.wholeNumber(true);
  }

  /** 11.6: the index of an addition to a CHOICE or an ENUMERATED. */
  normallySmall(): number {
    if (!this.bit()) return this.small(6);
    const start = this.pos;
    const index = this.wholeNumber(false);
    if (index <= 0xffffffff) return Number(index);
    throw this.error(
      'malformed',
      { expected: 'the index of an addition', found: 'over 2^32' },
      start,
    );
  }

  /** The slow path of a number that generated code reads inline, from `start` to the position. */
  badNumber(start: number, value: number, min: number, max: number): void {
    if (this.pos > this.end) this.truncated(start, this.pos - start);
    this.violate(describeBounds(min, max), value, start);
  }

  badSize(start: number, size: number, min: number, max: number): void {
    if (this.pos > this.end) this.truncated(start, this.pos - start);
    this.violateSize(`a size of ${describeBounds(min, max)}`, size, start);
  }

  /** The same for an index, where nothing stands for one that is too high. */
  badIndex(start: number, index: number, count: number): never {
    if (this.pos > this.end) this.truncated(start, this.pos - start);
    throw this.error(
      'malformed',
      { expected: `an index below ${count}`, found: String(index) },
      start,
    );
  }

  /** 11.9: a size, or while {@link more} is set afterwards, that of its first fragment. */
  length(min: number, max: number, extensible: boolean = false): number {
    this.extended = extensible && this.extensionBit();
    if (this.extended || max >= LARGE) return this.unboundedLength();
    this.more = false;
    return min === max ? min : this.boundedLength(min, max);
  }

  /** Like {@link length}, for the items of a list, which count against `maxItems`. */
  count(min: number, max: number, extensible: boolean): number {
    const count = this.length(min, max, extensible);
    this.spend(count);
    return count;
  }

  /** Charges more for a run of items, read from `start`, that took no bits. */
  endItems(start: number, count: number): void {
    if (this.pos === start) this.spend(count * (EMPTY_ITEM_COST - 1));
  }

  /** 17. */
  octetString(min: number = 0, max: number = Infinity, extensible: boolean = false): Uint8Array {
    const bytes = this.take(this.beginString(min, max, extensible, 8, false) * 8);
    if (this.gathered) this.rejoin();
    return bytes;
  }

  /** 16. */
  bitString(min: number = 0, max: number = Infinity, extensible: boolean = false): BitString {
    const length = this.beginString(min, max, extensible, 1, false);
    const bytes = this.take(length);
    if (this.gathered) this.rejoin();
    return { bytes, length };
  }

  /** 30.5: a known-multiplier character string. */
  string(
    alphabet: Alphabet,
    min: number = 0,
    max: number = Infinity,
    extensible: boolean = false,
  ): string {
    const text = this.characters(
      alphabet,
      this.beginString(min, max, extensible, alphabet.bits, true),
    );
    if (this.gathered) this.rejoin();
    return text;
  }

  /** The `count` characters of a known-multiplier string, after its length. */
  characters(alphabet: Alphabet, count: number): string {
    this.checkLength(count);
    return readCharacters(this, alphabet, count);
  }

  /** 30.6: a UTF8String. */
  utf8(): string {
    return this.convert(textFromUtf8);
  }

  /** 30.6: a GeneralString or one of its kin, as one code unit for each octet. */
  opaqueString(): string {
    return this.convert(textFromOctets);
  }

  /** 24. */
  oid(): string {
    return this.convert(absoluteOid);
  }

  /** 25. */
  relativeOid(): string {
    return this.convert(relativeOid);
  }

  /** 15. */
  real(): number {
    return this.convert(real);
  }

  /** 11.2: enters an open type. Pass the result to {@link close} after reading the value. */
  open(): number {
    const size = this.unboundedLength();
    if (this.more) {
      this.gather(size, 8);
      return FRAGMENTED;
    }
    const outer = this.end;
    if (size * 8 > outer - this.pos) this.truncated(this.pos, size * 8);
    this.end = this.pos + size * 8;
    return outer;
  }

  close(outer: number): void {
    if (this.end - this.pos >= 8 && !this.isExhausted()) this.trailing('the open type');
    this.pos = this.end;
    this.end = outer;
    if (outer === FRAGMENTED) this.rejoin();
  }

  raw(): Raw {
    return { $raw: this.octetString(), rules: this.rules };
  }

  /**
   * A string with CONTAINING, of `unit`-bit items. Without `decode`, or when `onViolation` excuses
   * contents that do not decode, it comes out as `Raw` in `rules`.
   */
  containing<T>(
    unit: 1 | 8,
    min: number,
    max: number,
    extensible: boolean,
    decode: (() => T) | undefined,
    rules: string = this.rules,
  ): { containing: T } | Raw {
    const count = this.beginString(min, max, extensible, unit, false) * unit;
    const { gathered, depth, end: outer } = this;
    const detours = this.detours.length;
    const start = this.skip(count);
    let value: { containing: T } | Raw | undefined;
    // Contents are aligned from their own start, so those that start within an octet cannot be read in place.
    if (decode && !this.lazy) {
      try {
        this.pos = start;
        this.end = start + count;
        if (this.aligned && start & 7) {
          this.more = false;
          this.gather(count, 1);
        }
        this.enter();
        this.at(depth, 'containing');
        const containing = decode();
        this.up(depth);
        if (!this.isExhausted()) throw this.trailingError('the contents');
        value = { containing };
      } catch (thrown) {
        const error = this.locate(thrown);
        if (!(error instanceof CodecError) || error.code === 'limit') throw error;
        this.excuse(error);
        this.abandon(depth);
      }
      this.detours.length = detours;
    }
    this.end = outer;
    this.pos = start;
    value ??= { $raw: this.take(count), rules, ...(count & 7 && { bitLength: count }) };
    this.pos = start + count;
    if (gathered) this.rejoin();
    return value;
  }

  /** 19.8: moves past the bitmap of a SEQUENCE's additions, and gives its length. */
  bitmap(): number {
    const count = this.bit() ? this.unboundedLength() : this.small(6) + 1;
    if (count >= 16384)
      throw this.error('limit', { expected: 'fewer than 16K additions', found: String(count) });
    this.skip(count);
    return count;
  }

  /** Up to 24 bits of a bitmap at `start`, from bit `first`; those beyond its `count` are zero. */
  flags(start: number, count: number, first: number): number {
    if (first >= count) return 0;
    const position = start + first;
    const word = (this.view.getInt32(position >>> 3) << (position & 7)) >>> 8;
    return count - first >= 24 ? word : word & ~(0xffffff >>> (count - first));
  }

  /** The additions from number `known` on, of a bitmap at `start`. */
  unknownAdditions(start: number, count: number, known: number): UnknownAdditions {
    const additions: UnknownPart[] = [];
    for (let index = known; index < count; index++) {
      if (this.flags(start, count, index) >>> 23 === 0) continue;
      this.spend(1);
      additions.push({ index, bytes: this.octetString() });
    }
    return { rules: this.rules, bitmapLength: count, additions };
  }

  unknownAlternative(index: number): UnknownAlternative {
    return { rules: this.rules, index, bytes: this.octetString() };
  }

  /** Goes back to `depth` after a fault that was excused. */
  protected abandon(depth: number): void {
    this.depth = depth;
  }

  protected boundedLength(min: number, max: number): number {
    const span = max - min;
    const start = this.pos;
    let bits = 32 - Math.clz32(span);
    if (span >= 255 && this.aligned) {
      this.align();
      if (span > 255) bits = 16;
    }
    const size = min + this.small(bits);
    if (size > max) this.violateSize(`a size of ${describeBounds(min, max)}`, size, start);
    return size;
  }

  /** Reads a string's size, and leaves the position at its items, all in one run. */
  private beginString(
    min: number,
    max: number,
    extensible: boolean,
    unit: number,
    isText: boolean,
  ): number {
    const start = this.pos;
    let count = this.length(min, max, extensible);
    this.gathered = this.more;
    if (this.more) count = this.gather(count, unit);
    if (this.extended) return count;
    if (max < LARGE) {
      if (isPadded(min, max, unit, isText)) this.align();
    } else if (count < min || count > max) {
      this.violateSize(`a size of ${describeBounds(min, max)}`, count, start);
    }
    return count;
  }

  private wholeNumber(signed: boolean): Integer {
    const start = this.pos;
    const size = this.unboundedLength();
    if (size === 0)
      throw this.error('malformed', { expected: 'an integer', found: 'no octets' }, start);
    if (size > this.limits.maxIntegerBytes)
      throw this.overLimit('maxIntegerBytes', `an integer of ${size} bytes`, start);
    if (size <= 3) {
      const value = this.small(size * 8);
      return signed ? (value << (32 - size * 8)) >> (32 - size * 8) : value;
    }
    if (size <= 6) {
      const value = this.bits(size * 8);
      return signed && value >= 2 ** (size * 8 - 1) ? value - 2 ** (size * 8) : value;
    }
    this.pos = start;
    const bytes = this.octetString();
    if (bytes.length <= this.limits.maxIntegerBytes) return integerFromBytes(bytes, signed);
    throw this.overLimit('maxIntegerBytes', `an integer of ${bytes.length} bytes`, start);
  }

  /** Reads octets with no bound on their number, and converts them where they lie. */
  private convert<T>(convert: (bytes: Uint8Array, start: number, end: number) => T): T {
    const size = this.beginString(0, Infinity, false, 8, false);
    this.checkLength(size);
    const start = this.skip(size * 8);
    // A fault in the conversion is reported at the position.
    this.pos = start;
    const bytes = start & 7 ? this.take(size * 8) : this.bytes;
    const from = start & 7 ? 0 : start >>> 3;
    this.pos = start;
    const value = convert(bytes, from, from + size);
    this.pos = start + size * 8;
    if (this.gathered) this.rejoin();
    return value;
  }

  /** A value of no bits is sent as one zero octet (11.1.3). */
  private isExhausted(): boolean {
    const left = this.end - this.pos;
    return left < 8 || (left === 8 && this.peek(this.pos, 8) === 0);
  }

  private trailingError(what: string): CodecError {
    const left = (this.end - this.pos) >>> 3;
    const found = `${left} more byte${left === 1 ? '' : 's'}`;
    return this.error(
      'trailing-data',
      { expected: `the end of ${what}`, found },
      this.end - left * 8,
    );
  }

  private trailing(what: string): void {
    this.excuse(this.trailingError(what));
  }
}

const absoluteOid = (bytes: Uint8Array, start: number, end: number): string =>
  oidFromBytes(bytes, start, end, false);
const relativeOid = (bytes: Uint8Array, start: number, end: number): string =>
  oidFromBytes(bytes, start, end, true);
const real = (bytes: Uint8Array, start: number, end: number): number =>
  realFromBytes(bytes.subarray(start, end));
