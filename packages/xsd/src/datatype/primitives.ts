// The value spaces of the built-in types (part 2, section 3).
import { toHex } from '@x/bitstream';
import {
  isName,
  isNcName,
  isNmtoken,
  parseBase64Binary,
  parseBoolean,
  parseDateTime,
  parseDecimal,
  parseDouble,
  parseDuration,
  parseFloat32,
  parseHexBinary,
  type DateTime,
  type NamespaceScope,
} from '@x/xml';
import { isInteger, nameKey } from '../components.js';
import type { SimpleType } from '../model.js';
import {
  compareDecimals,
  compareInstants,
  compareSpans,
  instantOf,
  spanOf,
  type Span,
} from './order.js';

export interface ValueSpace<T = unknown> {
  /** What a value looks like, for a message. */
  readonly expected: string;
  /** Reads normalised text. Text that is no value gives `undefined`, or throws `CodecError`. */
  parse(text: string, scope: NamespaceScope): T | undefined;
  /** Every text is a value. */
  readonly total?: boolean;
  /** Equal for equal values. */
  key(value: T): string;
  compare?(a: T, b: T): number;
  /** What the length facets count, and in what unit. */
  readonly size?: { readonly unit: string; of(value: T): number };
}

function countCharacters(text: string): number {
  if (!/[\ud800-\udbff]/.test(text)) return text.length;
  return text.length - text.match(/[\ud800-\udbff]/g)!.length;
}

function strings(expected: string, test?: (text: string) => boolean): ValueSpace<string> {
  return {
    expected,
    parse: test ? (text) => (test(text) ? text : undefined) : (text) => text,
    total: !test,
    key: (text) => text,
    size: { unit: 'character', of: countCharacters },
  };
}

/** RFC 2396, once the characters that XLink 5.4 would escape are allowed for. */
function isUri(text: string): boolean {
  if (/%(?![\da-f]{2})/i.test(text) || text.indexOf('#') !== text.lastIndexOf('#')) return false;
  const scheme = /^([^/?#:]*):/.exec(text)?.[1];
  return scheme === undefined || /^[a-z][a-z\d+.-]*$/i.test(scheme);
}

const isLanguage = (text: string): boolean =>
  text.split('-').every((part, i) => (i === 0 ? /^[a-z]{1,8}$/i : /^[a-z\d]{1,8}$/i).test(part));

function stringSpace(builtin: string): ValueSpace<string> {
  switch (builtin) {
    case 'language':
      return strings('a language tag such as en-GB', isLanguage);
    case 'NMTOKEN':
      return strings('a name token (xs:NMTOKEN)', isNmtoken);
    case 'Name':
      return strings('an XML name', isName);
    case 'NCName':
    case 'ID':
    case 'IDREF':
    case 'ENTITY':
      return strings(`an XML name without a colon (xs:${builtin})`, isNcName);
    default:
      return strings('text');
  }
}

const bytes = (expected: string, parse: (text: string) => Uint8Array): ValueSpace<Uint8Array> => ({
  expected,
  parse,
  key: (value) => toHex(value),
  size: { unit: 'byte', of: (value) => value.length },
});

const floats = (parse: (text: string) => number): ValueSpace<number> => ({
  expected: 'a number, INF, -INF or NaN',
  parse,
  key: String,
  compare: (a, b) => (a === b || Object.is(a, b) ? 0 : a - b),
});

const EXAMPLES = {
  dateTime: '2001-12-31T23:59:00',
  date: '2001-12-31',
  time: '23:59:00',
  gYearMonth: '2001-12',
  gYear: '2001',
  gMonthDay: '--12-31',
  gMonth: '--12',
  gDay: '---31',
};

export function valueSpaceOf(type: SimpleType): ValueSpace {
  const { primitive } = type;
  switch (primitive) {
    case 'anySimpleType':
    case 'string':
      return stringSpace(type.builtin);
    case 'anyURI':
      return strings('a URI', isUri);
    case 'boolean':
      return { expected: 'true, false, 1 or 0', parse: parseBoolean, key: String };
    case 'decimal':
      return {
        expected: isInteger(type) ? 'an integer' : 'a decimal number',
        parse: isInteger(type)
          ? (text) => (/^[+-]?\d+$/.test(text) ? parseDecimal(text) : undefined)
          : parseDecimal,
        key: String,
        compare: compareDecimals,
      } satisfies ValueSpace<string>;
    case 'float':
      return floats(parseFloat32);
    case 'double':
      return floats(parseDouble);
    case 'hexBinary':
      return bytes('pairs of hex digits', parseHexBinary);
    case 'base64Binary':
      return bytes('base64', parseBase64Binary);
    case 'QName':
    case 'NOTATION':
      return {
        expected: 'a qualified name whose prefix is declared',
        parse(text, scope) {
          const name = scope.resolveQName(text);
          return name && nameKey(name.namespace, name.localName);
        },
        key: String,
      };
    case 'duration':
      return {
        expected: 'a duration such as P1Y2M3DT4H5M6S',
        parse: (text) => spanOf(parseDuration(text)),
        key: (span) => `${span.direction} ${span.months} ${span.seconds}.${span.fraction}`,
        compare: compareSpans,
      } satisfies ValueSpace<Span>;
    default:
      return {
        expected: `a ${primitive} such as ${EXAMPLES[primitive]}`,
        parse: (text) => parseDateTime(text, primitive),
        key(value) {
          const { seconds, fraction, zoned } = instantOf(value);
          return `${primitive === 'time' ? seconds % 86400n : seconds}.${fraction}${zoned ? 'Z' : ''}`;
        },
        compare: (a, b) => compareInstants(instantOf(a), instantOf(b)),
      } satisfies ValueSpace<DateTime>;
  }
}
