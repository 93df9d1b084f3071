import {
  asRaw,
  canonicalTimeForm,
  Context,
  isOid,
  unknownItemNumber,
  unknownName,
  wrongShape,
  type TextEncodeOptions,
  type UnknownAdditions,
  type UnknownPart,
} from '@x/asn1/runtime';
import {
  CodecError,
  describeValue,
  toHex,
  type BitString,
  type CodecErrorDetails,
} from '@x/bitstream';
import { parseXml } from '@x/xml';
import { escapeText } from './characters.js';
import { ElementCursor } from './cursor.js';
import { Tape } from './tape.js';

const BINARY = /* @__PURE__ */ Array.from({ length: 256 }, (_, byte) =>
  byte.toString(2).padStart(8, '0'),
);

/** By code point, where `<` on strings would put U+10000 before U+E000. */
function compareCodePoints(a: string, b: string): number {
  let i = 0;
  while (i < a.length && a.charCodeAt(i) === b.charCodeAt(i)) i++;
  return (a.codePointAt(i) ?? -1) - (b.codePointAt(i) ?? -1);
}

/** The XML value notation of X.680. Each method gives the content of an element. */
export class XerWriter extends Context {
  readonly isCanonical: boolean;
  /** What a margin grows by at each level. */
  readonly step: string;

  constructor(isCanonical: boolean, options: TextEncodeOptions | undefined) {
    super();
    this.reset(options);
    this.isCanonical = isCanonical;
    this.step = isCanonical ? '' : ' '.repeat(options?.indent ?? 0);
  }

  protected where(): CodecErrorDetails {
    return {};
  }

  /** In the form of X.693 9.2, which basic XER allows too. */
  real(value: number): string {
    if (Number.isNaN(value)) return '<NOT-A-NUMBER/>';
    if (!Number.isFinite(value)) return value > 0 ? '<PLUS-INFINITY/>' : '<MINUS-INFINITY/>';
    if (value === 0) return Object.is(value, -0) ? '-0' : '0';
    const [mantissa, exponent] = value.toExponential().split('e') as [string, string];
    return `${mantissa}${mantissa.includes('.') ? '' : '.0'}E${Number(exponent)}`;
  }

  /** Throws for a value that is not an item of an ENUMERATED. */
  badItem(value: unknown, items: ReadonlyMap<string, string>): never {
    if (unknownItemNumber(value) === undefined)
      throw unknownName(this, 'item', value, [...items.keys()].join(' '));
    const found = String(value);
    const reason = `XER needs the name of an item, and the schema has none for ${found}`;
    throw this.error('invalid-value', { reason, expected: "an item's name", found });
  }

  octets(value: Uint8Array): string {
    return toHex(value, 'upper');
  }

  bitString({ bytes, length }: BitString): string {
    let digits = '';
    for (let i = 0; i < length >>> 3; i++) digits += BINARY[bytes[i]!]!;
    return length & 7 ? digits + BINARY[bytes[length >>> 3]!]!.slice(0, length & 7) : digits;
  }

  string(value: string): string {
    return escapeText(value, this.isCanonical);
  }

  /** X.693 9.10, 9.11: a GeneralizedTime or a UTCTime in canonical XER. */
  timestamp(value: string, generalized: boolean): string {
    const expected = canonicalTimeForm(value, generalized);
    if (expected)
      this.excuse(this.error('non-canonical', { expected, found: describeValue(value) }));
    return this.string(value);
  }

  oid(value: string, relative: boolean): string {
    if (isOid(value, relative)) return value;
    throw wrongShape(this, 'an object identifier, such as "1.2.840"', value);
  }

  /** X.693 9.7: the items of a canonical SET OF. */
  sorted(items: string[]): string {
    return items.sort(compareCodePoints).join('');
  }

  /** Undecoded contents, after the `margin`: an element kept from XER, or else digits. */
  raw(value: unknown, margin: string, isBits: boolean = false): string {
    const { $raw, rules, bitLength = $raw.length * 8 } = asRaw(this, value);
    if (rules === 'xer') return margin + this.#reparse($raw).markup(0);
    if ($raw.length === 0) return '';
    return (
      margin + (isBits ? this.bitString({ bytes: $raw, length: bitLength }) : this.octets($raw))
    );
  }

  /** An element that the schema does not know, so that `names` must not have it. */
  unknownElement({ bytes }: UnknownPart, margin: string, names: string): string {
    const kept = this.#reparse(bytes);
    if (!names.split(' ').includes(kept.names[0]!)) return margin + kept.markup(0);
    throw wrongShape(this, 'an element that the type does not have', kept.names[0]);
  }

  unknownElements({ additions }: UnknownAdditions, margin: string, names: string): string {
    return additions.map((part) => this.unknownElement(part, margin, names)).join('');
  }

  /** Kept XML is parsed again, so that it cannot reach outside its own element. */
  #reparse(bytes: Uint8Array): ElementCursor {
    const { limits } = this;
    const tape = new Tape(limits);
    try {
      parseXml(bytes, tape, { limits });
    } catch (cause) {
      if (!(cause instanceof CodecError)) throw cause;
      const reason = `the bytes kept from XER are not one element: ${cause.reason}`;
      throw this.error('invalid-value', { reason, cause });
    }
    return new ElementCursor(tape, undefined);
  }
}
