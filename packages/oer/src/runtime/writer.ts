import {
  asContents,
  asRaw,
  compareEncodings,
  countAdditions,
  countCodePoints,
  wellFormed,
  describeCharacter,
  integerSize,
  integerToBytes,
  isRaw,
  oidToBytes,
  realToBytes,
  textToUtf8,
  unknownItemNumber,
  unknownName,
  wrongShape,
  type Integer,
  type UnknownAdditions,
  type UnknownAlternative,
} from '@x/asn1/runtime';
import { CodecError, describeValue, type BitString } from '@x/bitstream';
import { OctetInput } from './input.js';
import { OctetOutput } from './output.js';
import { checkSize } from './size.js';

const scratch = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

/** For looking at a tag and a length. Nothing else runs while it is in use. */
const input = /* @__PURE__ */ new OctetInput();
const UNLIMITED = { limits: { maxLength: Infinity } };

/**
 * The values of X.696; the mirror of `OerReader`. A value that breaks a constraint goes to
 * `onViolation` when its field has room for it, and otherwise throws.
 */
export class OerWriter extends OctetOutput {
  get rules(): string {
    return this.canonical ? 'coer' : 'oer';
  }

  /** Reports a number outside its bounds, and returns only if it is from `min` to `max`. */
  badNumber(value: Integer, expected: string, min: Integer, max: Integer): void {
    const error = this.error('constraint', { expected, found: describeValue(value) });
    if (value < min || value > max) throw error;
    this.excuse(error);
  }

  /** 10.3, 10.4: an INTEGER that fits in `size` octets. */
  fixedInteger(value: Integer, size: number): void {
    if (typeof value === 'number') this.number(value, size);
    else this.put(integerToBytes(value, size));
  }

  /** 10.3 e, 10.4 e, 17.2: an INTEGER after its length. */
  integer(value: Integer, signed: boolean): void {
    const size = integerSize(value, signed);
    if (size > this.limits.maxIntegerBytes)
      throw this.overLimit('maxIntegerBytes', `an integer of ${size} bytes`);
    this.length(size);
    this.fixedInteger(value, size);
  }

  /** 11: the number of an ENUMERATED's item. */
  item(number: Integer): void {
    if (number >= 0 && number < 0x80) {
      this.octet(Number(number));
    } else {
      const size = integerSize(number, true);
      this.octet(0x80 | size);
      this.fixedInteger(number, size);
    }
  }

  /** The number for a value that is none of the `items`, which only `$unknown:N` has. */
  unknownItem(value: unknown, items: ReadonlyMap<Integer, string>, extensible: boolean): number {
    const number = unknownItemNumber(value);
    if (extensible && number !== undefined && !items.has(number)) return number;
    throw unknownName(this, 'item', value, [...items.values()].join(' '));
  }

  /** 12.2, 12.3: IEEE 754, rounded to the nearest. */
  float(value: number, size: 4 | 8): void {
    if (size === 8) scratch.setFloat64(0, value);
    else if (Number.isFinite(value) && !Number.isFinite(Math.fround(value)))
      this.badNumber(value, 'a REAL that single precision can hold', 0, 0);
    else scratch.setFloat32(0, value);
    // An engine may write any of the NaNs.
    if (Number.isNaN(value))
      scratch.setBigUint64(0, size === 8 ? 0x7ff8000000000000n : 0x7fc0000000000000n);
    for (let i = 0; i < size; i++) this.octet(scratch.getUint8(i));
  }

  /** 12.4. */
  real(value: number, decimal: boolean): void {
    this.octetString(realToBytes(value, decimal));
  }

  /** 13. */
  bitString({ bytes, length }: BitString, size?: number): void {
    if (size === undefined) {
      this.length(bytes.length + 1);
      this.octet(-length & 7);
    } else if (length !== size) throw this.wrongSize(size, length);
    this.put(bytes);
    if (length & 7) this.bytes[this.pos - 1]! &= 0xff00 >>> (length & 7);
  }

  /** 14. */
  octetString(value: Uint8Array, size?: number): void {
    if (size === undefined) this.length(value.length);
    else if (value.length !== size) throw this.wrongSize(size, value.length);
    this.put(value);
  }

  /** 21, 22. */
  oid(value: string, relative: boolean): void {
    this.octetString(oidToBytes(value, relative));
  }

  /** 27: a string of `width` octets for each character. */
  string(value: string, width: 1 | 2 | 4, size?: number): void {
    const count = width === 4 ? countCodePoints(wellFormed(value)) : value.length;
    if (size === undefined) this.length(count * width);
    else if (count !== size) throw this.wrongSize(size, count);
    const limit = width === 1 ? 0xff : 0xffff;
    for (let i = 0; i < value.length; i++) {
      const code = width === 1 ? value.charCodeAt(i) : value.codePointAt(i)!;
      if (code > limit && width < 4) {
        const expected = `a character up to ${describeCharacter(limit)}`;
        throw this.error('constraint', { expected, found: describeCharacter(code) });
      }
      if (code > limit) i++;
      if (width === 1) this.octet(code);
      else this.number(code, width);
    }
  }

  utf8(value: string): void {
    this.octetString(textToUtf8(value));
  }

  /** 31.8: puts in order the items of a SET OF that start at `marks`. The last ends here. */
  sortItems(marks: number[]): void {
    if (marks.length < 2) return;
    const first = marks[0]!;
    const copy = this.bytes.slice(this.indexOf(first), this.pos);
    const items = marks
      .map((mark, i) => [mark - first, (marks[i + 1] ?? this.mark()) - first] as const)
      .sort((a, b) => compareEncodings(copy, a[0], a[1], b[0], b[1]));
    this.pos = this.indexOf(first);
    for (const [start, end] of items) this.put(copy.subarray(start, end));
  }

  /** 16.4: a bitmap for `known` additions and the unknown ones. Gives where in `bytes` it starts. */
  bitmap(known: number, unknown: UnknownAdditions | undefined): number {
    const count = unknown ? countAdditions(this, known, unknown) : known;
    const size = (count + 7) >>> 3;
    this.length(size + 1);
    this.octet(-count & 7);
    const start = this.reserve(size);
    const { bytes } = this;
    for (let i = 0; i < size; i++) bytes[start + i] = 0;
    if (!unknown) return start;
    for (const { index = 0 } of unknown.additions)
      bytes[start + (index >>> 3)]! |= 0x80 >>> (index & 7);
    return start;
  }

  unknownAdditions({ additions }: UnknownAdditions): void {
    for (const { bytes } of additions) this.octetString(bytes);
  }

  /** It must be one tag that is not among the `known`, and one open type. */
  unknownAlternative({ bytes }: UnknownAlternative, known: readonly number[]): void {
    input.load(bytes, this.canonical, UNLIMITED);
    let isSound = false;
    try {
      isSound = !known.includes(input.tag()) && input.length() + input.pos === bytes.length;
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
    }
    input.unload();
    if (!isSound)
      throw wrongShape(this, 'a tag that the type does not have, a length and contents', bytes);
    this.put(bytes);
  }

  /** 20.1: puts the tag of the untagged CHOICE written from `mark` before it too. */
  repeatTag(mark: number, wrapped: boolean): void {
    input.load(this.bytes.subarray(this.indexOf(mark), this.pos), false, UNLIMITED);
    if (wrapped) input.length();
    const start = input.pos;
    input.tag();
    const tag = input.bytes.slice(start, input.pos);
    input.unload();
    const gap = this.insert(mark, tag.length);
    this.bytes.set(tag, gap);
  }

  /** An open type whose contents are not decoded. */
  raw(value: unknown): void {
    this.octetString(asRaw(this, value, this.rules).$raw);
  }

  /** A string with CONTAINING, of `unit`-bit items. Without `encode` it must be `Raw` in `rules`. */
  containing(
    value: unknown,
    unit: 1 | 8,
    min: number,
    max: number,
    encode: ((value: unknown) => void) | undefined,
    rules: string,
  ): void {
    const size = min === max ? min : undefined;
    if (isRaw(value) || !encode) {
      const { $raw, bitLength = $raw.length * 8 } = asRaw(this, value, rules);
      if (unit === 1) this.bitString({ bytes: $raw, length: bitLength }, size);
      else this.octetString($raw, size);
      checkSize(this, unit === 1 ? bitLength : $raw.length, min, max);
      return;
    }
    const containing = asContents(this, value);
    const start = size === undefined ? this.open() : this.mark();
    if (size === undefined && unit === 1) this.octet(0);
    const [depth, first] = [this.enter(), this.mark()];
    this.at(depth, 'containing');
    encode(containing);
    const count = ((this.up(depth).mark() - first) * 8) / unit;
    if (size === undefined) this.close(start);
    else if (count !== size) throw this.wrongSize(size, count);
    checkSize(this, count, min, max);
  }

  private wrongSize(size: number, found: number): CodecError {
    return this.error('constraint', { expected: `a size of ${size}`, found: `a size of ${found}` });
  }
}
