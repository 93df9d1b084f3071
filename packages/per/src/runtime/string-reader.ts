import { oidFromBytes, realFromBytes, textFromOctets, textFromUtf8 } from '@x/asn1/runtime';
import type { BitString } from '@x/bitstream';
import type { Alphabet } from './alphabet.js';
import { readCharacters } from './characters.js';
import { describeBounds, isPadded, LARGE } from './layout.js';
import { NumberReader } from './number-reader.js';

/** Strings, and the types that are sent as a string of octets. */
export class StringReader extends NumberReader {
  /** The last string read came in fragments. */
  protected gathered = false;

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
    // With an alphabet of one character, a few bytes can ask for millions.
    if (alphabet.bits === 0) this.spend(count);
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

  /** Reads a string's size, and leaves the position at its items, all in one run. */
  protected beginString(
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
}

const absoluteOid = (bytes: Uint8Array, start: number, end: number): string =>
  oidFromBytes(bytes, start, end, false);
const relativeOid = (bytes: Uint8Array, start: number, end: number): string =>
  oidFromBytes(bytes, start, end, true);
const real = (bytes: Uint8Array, start: number, end: number): number =>
  realFromBytes(bytes.subarray(start, end));
