import { addIntegers, integerFromBytes, narrow, type Integer } from '@x/asn1/runtime';
import { BitInput } from './input.js';
import { describeBounds, LARGE, numberLayout, spanOf } from './layout.js';

/** What an item that takes no bits counts against `maxItems`: a few bytes can ask for millions. */
const EMPTY_ITEM_COST = 16;

/** Whole numbers, indices and sizes (X.691 11.5 to 11.9). */
export class NumberReader extends BitInput {
  /** The last size read was outside the extension root. */
  protected extended = false;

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
    const { more } = this;
    const total = more ? this.gather(size, 8) : size;
    if (total > this.limits.maxIntegerBytes)
      throw this.overLimit('maxIntegerBytes', `an integer of ${total} bytes`, start);
    const value = integerFromBytes(this.take(total * 8), signed);
    if (more) this.rejoin();
    return value;
  }
}
