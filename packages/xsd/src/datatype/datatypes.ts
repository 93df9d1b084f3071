// Checks text against a simple type and its facets (part 2, 4.1.4).
import { CodecError, describeValue } from '@x/bitstream';
import { NamespaceScope } from '@x/xml';
import { describeType, isInteger, keyOfName } from '../components.js';
import type { Facets, Literal, SimpleType, TypeId, XsdModel } from '../model.js';
import { compilePatterns } from '../pattern/pattern.js';
import { valueSpaceOf, type ValueSpace } from './primitives.js';
import { collapse, itemsOf, replace } from './white-space.js';

/** One facet's test. It gives what was expected when the test fails. */
type Rule = (text: string, value: unknown, scope: NamespaceScope) => string | undefined;

/** The prefixes of a value in the schema. */
export function scopeOf({ namespaces = {} }: Partial<Literal>): NamespaceScope {
  return new NamespaceScope(
    Object.entries(namespaces).map(([prefix, namespace]) => ({ prefix, namespace })),
  );
}

/** The first few of `words`, with `or` before the last. */
export function listOf(words: readonly string[]): string {
  if (words.length > 12) return `${words.slice(0, 10).join(', ')} or ${words.length - 10} others`;
  return words.length > 1 ? `${words.slice(0, -1).join(', ')} or ${words.at(-1)!}` : words.join();
}

const counted = (count: number, unit: string): string =>
  `${count} ${unit}${count === 1 ? '' : 's'}`;

function lengthRule(
  facets: Facets,
  { unit, of }: { unit: string; of: (value: unknown) => number },
): Rule[] {
  const { length, minLength = 0, maxLength = Infinity } = facets;
  if (length === undefined && minLength === 0 && maxLength === Infinity) return [];
  const rule: Rule = (_, value) => {
    const size = of(value);
    if (length !== undefined && size !== length) return `exactly ${counted(length, unit)}`;
    if (size < minLength) return `at least ${counted(minLength, unit)}`;
    return size > maxLength ? `at most ${counted(maxLength, unit)}` : undefined;
  };
  return [rule];
}

function digitsRule({ totalDigits = Infinity, fractionDigits = Infinity }: Facets): Rule {
  return (_, value) => {
    const numeral = value as string;
    const point = numeral.indexOf('.');
    const fraction = point < 0 ? 0 : numeral.length - point - 1;
    if (fraction > fractionDigits)
      return `at most ${counted(fractionDigits, 'digit')} after the point`;
    const signs = numeral.startsWith('-') ? 1 : 0;
    const digits = numeral.length - signs - (point < 0 ? 0 : 1) - (numeral[signs] === '0' ? 1 : 0);
    return digits > totalDigits ? `at most ${counted(totalDigits, 'digit')}` : undefined;
  };
}

const BOUNDS = [
  ['minInclusive', 'at least', (order: number) => order >= 0],
  ['minExclusive', 'above', (order: number) => order > 0],
  ['maxInclusive', 'at most', (order: number) => order <= 0],
  ['maxExclusive', 'below', (order: number) => order < 0],
] as const;

/** The integers of a type that has no facets but bounds. */
function plainRange(type: SimpleType): [least: number, most: number] | undefined {
  const { patterns, enumeration, totalDigits, ...bounds } = type.facets;
  if (!isInteger(type) || patterns || enumeration || totalDigits !== undefined) return undefined;
  return [
    Math.max(
      Number(bounds.minInclusive ?? -Infinity),
      Number(bounds.minExclusive ?? -Infinity) + 1,
    ),
    Math.min(Number(bounds.maxInclusive ?? Infinity), Number(bounds.maxExclusive ?? Infinity) - 1),
  ];
}

/** The value of up to 15 plain digits, or else NaN. */
function smallNatural(text: string): number {
  if (text.length === 0 || text.length > 15) return NaN;
  let value = 0;
  for (let i = 0; i < text.length; i++) {
    const digit = text.charCodeAt(i) - 0x30;
    if (digit < 0 || digit > 9) return NaN;
    value = value * 10 + digit;
  }
  return value;
}

/** A simple type, ready to check text. */
export class Datatype {
  readonly type: SimpleType;
  readonly item: Datatype | undefined;
  readonly members: readonly Datatype[] | undefined;
  /** Whether a value may be, or hold, an ID, an IDREF or an ENTITY. */
  readonly hasReferences: boolean;
  readonly #space: ValueSpace;
  readonly #rules: Rule[] = [];
  readonly #anyText: boolean;
  readonly #range: [least: number, most: number] | undefined;
  /** Spellings of enumerated values that are known to pass every facet. */
  readonly #accepted: Set<string> | undefined;

  constructor(model: XsdModel, id: TypeId, datatypes: Datatypes) {
    const type = (this.type = model.types[id] as SimpleType);
    const { facets } = type;
    this.item = type.itemType === undefined ? undefined : datatypes.of(type.itemType);
    this.members = type.memberTypes?.map((member) => datatypes.of(member));
    const parts = this.item ? [this.item] : (this.members ?? []);
    this.hasReferences =
      /^(?:ID|IDREF|ENTITY)$/.test(type.builtin) || parts.some((part) => part.hasReferences);
    const names = type.memberTypes?.map((member) => describeType(model, member));
    const space = valueSpaceOf(type);
    this.#space = names
      ? { ...space, expected: `a value of ${listOf([...new Set(names)])}` }
      : space;
    this.#range = plainRange(type);

    const rules = this.#rules;
    const size = this.item
      ? { unit: 'item', of: (text: unknown) => itemsOf(text as string).length }
      : space.size;
    if (size) rules.push(...lengthRule(facets, size));
    for (const patterns of facets.patterns ?? []) {
      const matches = compilePatterns(patterns);
      const expected = `a match for the pattern ${listOf(patterns)}`;
      rules.push((text) => (matches(text) ? undefined : expected));
    }
    if (
      (facets.totalDigits ?? (isInteger(type) ? undefined : facets.fractionDigits)) !== undefined
    ) {
      rules.push(digitsRule(facets));
    }
    for (const [name, words, holds] of BOUNDS) {
      const text = facets[name];
      if (text === undefined) continue;
      const bound = this.#parse(text, scopeOf({}));
      rules.push((_, value) =>
        holds(space.compare!(value, bound)) ? undefined : `${words} ${text}`,
      );
    }
    if (type.primitive === 'NOTATION') {
      const declared = (value: unknown): boolean =>
        model.notations.some((name) => keyOfName(name) === value);
      rules.push((_, value) => (declared(value) ? undefined : 'the name of a notation'));
    }
    const { enumeration } = facets;
    if (enumeration) {
      const keys = new Set(enumeration.map((literal) => this.keyOfLiteral(literal)));
      const expected = listOf(enumeration.map(({ text }) => describeValue(text)));
      rules.push((text, _, scope) => {
        if (keys.has(this.key(text, scope))) return undefined;
        // Otherwise the message would show two texts that look the same.
        const alike = enumeration.some((literal) => literal.text.normalize() === text.normalize());
        return alike && !this.members && type.primitive === 'string'
          ? `${expected}, in the same Unicode normalisation form`
          : expected;
      });
    }
    this.#anyText = rules.length === 0 && parts.length === 0 && space.total === true;
    const plain = enumeration?.filter(
      ({ text, namespaces }) => !namespaces && !this.check(text, scopeOf({})),
    );
    this.#accepted = plain && new Set(plain.map(({ text }) => text));
  }

  /** Applies the whiteSpace facet; for a union, that of the member that takes `text`. */
  normalise(text: string, scope: NamespaceScope): string {
    if (this.members) return this.memberFor(text, scope)?.normalise(text, scope) ?? text;
    const { whiteSpace } = this.type.facets;
    return whiteSpace === 'collapse'
      ? collapse(text)
      : whiteSpace === 'replace'
        ? replace(text)
        : text;
  }

  memberFor(text: string, scope: NamespaceScope): Datatype | undefined {
    return this.members?.find((member) => member.check(text, scope) === undefined);
  }

  #parse(text: string, scope: NamespaceScope): unknown {
    try {
      return this.#space.parse(text, scope);
    } catch (error) {
      if (error instanceof CodecError) return undefined;
      throw error;
    }
  }

  /** What `raw` should have been, or `undefined` if it is valid. */
  check(raw: string, scope: NamespaceScope): string | undefined {
    if (this.#anyText || this.#accepted?.has(raw)) return undefined;
    const range = this.#range;
    if (range !== undefined) {
      const value = smallNatural(raw);
      if (value >= range[0] && value <= range[1]) return undefined;
    }
    const member = this.members === undefined ? this : this.memberFor(raw, scope);
    if (member === undefined) return this.#space.expected;
    const text = member.normalise(raw, scope);
    const value = this.#parse(text, scope);
    if (value === undefined) return this.#space.expected;
    if (this.item !== undefined) {
      for (const [i, item] of itemsOf(text).entries()) {
        const expected = this.item.check(item, scope);
        if (expected !== undefined) return `${expected} as item ${i + 1} of the list`;
      }
    }
    const rules = this.#rules;
    for (let i = 0; i < rules.length; i++) {
      const expected = rules[i]!(text, value, scope);
      if (expected !== undefined) return expected;
    }
    return undefined;
  }

  /** Equal for equal values, whatever their types; values of two primitives are never equal. */
  key(raw: string, scope: NamespaceScope): string {
    if (this.members) return this.memberFor(raw, scope)?.key(raw, scope) ?? `?${raw}`;
    const text = this.normalise(raw, scope);
    const { item } = this;
    if (item) return JSON.stringify(itemsOf(text).map((part) => item.key(part, scope)));
    const value = this.#parse(text, scope);
    const { primitive } = this.type;
    if (value === undefined) return `?${text}`;
    return `${primitive === 'anySimpleType' ? 'string' : primitive} ${this.#space.key(value)}`;
  }

  keyOfLiteral(literal: Literal): string {
    return this.key(literal.text, scopeOf(literal));
  }

  /** The order of two values; `NaN` when they have none, or one is not a value. */
  compare(a: string, b: string): number {
    const [x, y] = [a, b].map((text) => this.#parse(text, scopeOf({})));
    return x === undefined || y === undefined ? NaN : (this.#space.compare?.(x, y) ?? NaN);
  }
}

/** The datatypes of one model, each prepared when it is first used. */
export class Datatypes {
  readonly #model: XsdModel;
  readonly #prepared = new Map<TypeId, Datatype>();

  constructor(model: XsdModel) {
    this.#model = model;
  }

  of(id: TypeId): Datatype {
    let datatype = this.#prepared.get(id);
    if (!datatype) this.#prepared.set(id, (datatype = new Datatype(this.#model, id, this)));
    return datatype;
  }
}
