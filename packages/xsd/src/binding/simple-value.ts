// Simple values to and from their text, as a `ValueMapping` says.
import { CodecError, describeValue, type Limits } from '@x/bitstream';
import {
  formatBase64Binary,
  formatBoolean,
  formatDecimal,
  formatDouble,
  formatFloat32,
  formatHexBinary,
  formatInteger,
  integerFormatForPattern,
  parseBase64Binary,
  parseBoolean,
  parseDateTime,
  parseDecimal,
  parseDouble,
  parseHexBinary,
  parseInteger,
  type NamespaceScope,
  type NumberFormat,
} from '@x/xml';
import { isInteger, keyOfName, nameOfKey } from '../components.js';
import { scopeOf, type Datatype } from '../datatype/datatypes.js';
import { itemsOf } from '../datatype/white-space.js';
import type { ExpandedName } from '../model.js';
import type { ValueMapping } from './mapping.js';

export function badValue(expected: string, value: unknown): never {
  throw new CodecError('invalid-value', { expected, found: describeValue(value) });
}

function readDate(text: string): Date {
  const {
    year,
    month,
    day,
    hour,
    minute,
    second,
    fraction = '',
    timezone = 0,
  } = parseDateTime(text);
  const date = new Date(0);
  date.setUTCFullYear(Number(year), month! - 1, day);
  date.setUTCHours(hour!, minute! - timezone, second, Number(fraction.slice(0, 3).padEnd(3, '0')));
  return Number.isNaN(date.getTime()) ? badValue('a time that a Date can hold', text) : date;
}

/** Throws `CodecError` for text that the representation cannot hold. */
export function readValue(
  datatype: Datatype,
  mapping: ValueMapping,
  raw: string,
  scope: NamespaceScope,
  limits?: Partial<Limits>,
): unknown {
  const text = datatype.normalise(raw, scope);
  switch (mapping.as) {
    case 'string': {
      const name =
        datatype.memberFor(raw, scope)?.type.primitive === 'QName' && scope.resolveQName(text);
      return name ? keyOfName(name) : text;
    }
    case 'boolean':
      return parseBoolean(text);
    case 'integer':
      return parseInteger(text, { limits });
    case 'bigint':
      return BigInt(parseInteger(text, { limits }));
    case 'number':
      return parseDouble(text);
    case 'bytes':
      return datatype.type.primitive === 'hexBinary'
        ? parseHexBinary(text)
        : parseBase64Binary(text);
    case 'Date':
      return readDate(text);
    case 'name':
      return keyOfName(scope.resolveQName(text) ?? badValue('a name with a declared prefix', text));
    case 'list':
      return itemsOf(text).map((item) =>
        readValue(datatype.item!, mapping.item!, item, scope, limits),
      );
  }
}

function writeNumber(
  datatype: Datatype,
  value: number | bigint | string,
  format: NumberFormat | undefined,
): string {
  const { type } = datatype;
  if (isInteger(type))
    return formatInteger(typeof value === 'string' ? parseInteger(value) : value, format);
  if (type.primitive === 'decimal')
    return formatDecimal(typeof value === 'string' ? parseDecimal(value) : value, format);
  const number = typeof value === 'string' ? parseDouble(value) : Number(value);
  // A float's text is read as a double, so that it comes back with the digits that it had.
  const exact = type.primitive === 'float' && Math.fround(number) === number;
  return exact ? formatFloat32(number, format) : formatDouble(number, format);
}

/** A spelling of a number that the type's patterns accept, if a usual one does. */
function fitPatterns(datatype: Datatype, value: number | bigint, plain: string): string {
  const scope = scopeOf({});
  if (datatype.check(plain, scope) === undefined) return plain;
  const padded = datatype.type.facets
    .patterns!.flat()
    .flatMap((pattern) => integerFormatForPattern(pattern) ?? []);
  const formats: NumberFormat[] = [...padded];
  for (const signPresent of [false, true]) {
    for (let integerMinDigits = 1; integerMinDigits <= 20; integerMinDigits++) {
      for (
        let fractionMinDigits = 0;
        fractionMinDigits <= (isInteger(datatype.type) ? 0 : 9);
        fractionMinDigits++
      ) {
        formats.push({ signPresent, integerMinDigits, fractionMinDigits });
      }
    }
  }
  for (const format of formats) {
    const text = writeNumber(datatype, value, format);
    if (datatype.check(text, scope) === undefined) return text;
  }
  return plain;
}

/** `qualify` gives a name's text in the element being written. */
export function writeValue(
  datatype: Datatype,
  mapping: ValueMapping,
  value: unknown,
  qualify: (name: ExpandedName) => string,
): string {
  const { primitive, facets } = datatype.type;
  const respell = (plain: string, other: string): string =>
    facets.patterns && datatype.check(plain, scopeOf({})) !== undefined ? other : plain;
  switch (mapping.as) {
    case 'string': {
      if (typeof value !== 'string') badValue('a string', value);
      if (mapping.format) return writeNumber(datatype, value, mapping.format);
      const isName =
        /^\{.*\}[^{}\s]+$/.test(value) &&
        datatype.members?.some(({ type }) => type.primitive === 'QName');
      return isName && datatype.check(value, scopeOf({})) !== undefined
        ? qualify(nameOfKey(value))
        : value;
    }
    case 'boolean':
      return respell(formatBoolean(value as boolean), value ? '1' : '0');
    case 'integer':
    case 'bigint':
    case 'number': {
      if (typeof value !== 'number' && typeof value !== 'bigint')
        badValue(isInteger(datatype.type) ? 'an integer' : 'a number', value);
      const text = writeNumber(datatype, value, mapping.format);
      return facets.patterns && !mapping.format ? fitPatterns(datatype, value, text) : text;
    }
    case 'bytes': {
      if (primitive === 'base64Binary') return formatBase64Binary(value as Uint8Array);
      const hex = formatHexBinary(value as Uint8Array);
      return respell(hex, hex.toLowerCase());
    }
    case 'Date':
      if (!(value instanceof Date) || Number.isNaN(value.getTime()))
        badValue('a valid Date', value);
      return value
        .toISOString()
        .replace(/^\+?(-?)0*(\d{4})/, '$1$2')
        .replace('.000Z', 'Z');
    case 'name':
      return typeof value === 'string'
        ? qualify(nameOfKey(value))
        : badValue('a name as {uri}local', value);
    case 'list':
      if (!Array.isArray(value)) badValue('an array', value);
      return value
        .map((item) => {
          const text = writeValue(datatype.item!, mapping.item!, item, qualify);
          return /^[^ \t\n\r]+$/.test(text)
            ? text
            : badValue('a list item, which has no white space and is not empty', item);
        })
        .join(' ');
  }
}
