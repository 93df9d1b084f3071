// Constraining facets, and the rules for restricting them (part 2, 4.3).
import { CodecError, describeValue } from '@x/bitstream';
import { describeType, isInteger } from '../components.js';
import { collapse } from '../datatype/white-space.js';
import type { Facets, Literal, SimpleType, TypeId } from '../model.js';
import { compilePatterns } from '../pattern/pattern.js';
import type { Context } from './context.js';
import { FACETS, isTrue, type Node } from './syntax.js';

const COUNTS = ['length', 'minLength', 'maxLength', 'totalDigits', 'fractionDigits'] as const;
const BOUNDS = ['minInclusive', 'minExclusive', 'maxInclusive', 'maxExclusive'] as const;
const WHITE_SPACE = ['preserve', 'replace', 'collapse'] as const;
type Count = (typeof COUNTS)[number];
type Bound = (typeof BOUNDS)[number];

/** Part 2, 4.1.5. */
function applicableFacets({ variety, primitive }: SimpleType): readonly string[] {
  const common = ['pattern', 'enumeration', 'whiteSpace'];
  if (variety === 'union') return ['pattern', 'enumeration'];
  if (variety === 'list' || /^(?:string|anyURI|QName|NOTATION|.*Binary)$/.test(primitive)) {
    return [...common, 'length', 'minLength', 'maxLength'];
  }
  if (primitive === 'anySimpleType') return [];
  if (primitive === 'boolean') return ['pattern', 'whiteSpace'];
  return [
    ...common,
    ...BOUNDS,
    ...(primitive === 'decimal' ? ['totalDigits', 'fractionDigits'] : []),
  ];
}

function countFault(name: Count, count: number, base: Facets): string | undefined {
  const inherited = base[name];
  if (name === 'totalDigits' && count === 0) return 'must be at least 1';
  if (inherited === undefined) return undefined;
  const wider =
    name === 'length'
      ? count !== inherited
      : name === 'minLength'
        ? count < inherited
        : count > inherited;
  return wider ? `${count} does not restrict the base type's ${inherited}` : undefined;
}

/** The facets of the type `id`: those of `baseId`, restricted by the ones in `node`. */
export function restrictFacets(context: Context, node: Node, baseId: TypeId, id: TypeId): Facets {
  const base = context.type(baseId) as SimpleType;
  const datatype = context.datatypes.of(baseId);
  const facets: Facets = { ...base.facets };
  const inheritedFixed =
    context.fixedFacets.get(baseId) ?? new Set(isInteger(base) ? ['fractionDigits'] : []);
  const fixed = new Set(inheritedFixed);
  const own = new Set<string>();
  const patterns: string[] = [];
  const enumeration: Literal[] = [];

  /** Applies one facet, or says what is wrong with it. */
  function apply(facet: Node, name: string, text: string): string | undefined {
    const allowed = applicableFacets(base);
    if (!allowed.includes(name)) {
      return `does not apply to ${describeType(context.model, baseId)}, which takes ${allowed.join(', ') || 'no facet'}`;
    }
    if (name === 'pattern') {
      try {
        compilePatterns([text]);
      } catch (error) {
        if (!(error instanceof CodecError)) throw error;
        return `${describeValue(text)} is not a regular expression: ${error.reason}`;
      }
      patterns.push(text);
      return undefined;
    }
    if (name === 'enumeration') {
      const expected = datatype.check(text, facet.source.scope);
      if (expected) return `must be ${expected}, not ${describeValue(text)}`;
      enumeration.push(context.literal(facet, text, baseId));
      return undefined;
    }
    if (own.size === own.add(name).size) return 'is given twice';
    const value = collapse(text);
    let changed: boolean;
    if (name === 'whiteSpace') {
      const choices = WHITE_SPACE.slice(WHITE_SPACE.indexOf(base.facets.whiteSpace));
      const choice = choices.find((word) => word === value);
      if (!choice) return `must be ${choices.join(' or ')}, not ${describeValue(text)}`;
      changed = choice !== facets.whiteSpace;
      facets.whiteSpace = choice;
    } else if (COUNTS.includes(name as Count)) {
      if (!/^(?:\+?\d+|-0+)$/.test(value)) return `must be a count, not ${describeValue(text)}`;
      const count = Math.min(Math.abs(Number(value)), Number.MAX_SAFE_INTEGER);
      const fault = countFault(name as Count, count, base.facets);
      if (fault) return fault;
      changed = count !== facets[name as Count];
      facets[name as Count] = count;
    } else {
      const inherited = base.facets[name as Bound];
      // An exclusive bound may repeat its base's, although that is not a value of the base.
      changed = inherited === undefined || datatype.compare(value, inherited) !== 0;
      const expected = changed ? datatype.check(value, facet.source.scope) : undefined;
      if (expected) return `must be ${expected}, not ${describeValue(text)}`;
      facets[name as Bound] = value;
    }
    if (isTrue(facet.attributes.fixed)) fixed.add(name);
    return changed && inheritedFixed.has(name) ? 'is fixed in the base type' : undefined;
  }

  for (const facet of node.children) {
    if (!FACETS.includes(facet.kind)) continue;
    const fault = apply(facet, facet.kind, facet.attributes.value!);
    if (fault) context.report(facet, `${facet.kind} ${fault}`);
  }
  if (patterns.length > 0) facets.patterns = [...(facets.patterns ?? []), patterns];
  if (enumeration.length > 0) facets.enumeration = enumeration;
  context.fixedFacets.set(id, fixed);
  // Beside length, the other two may only repeat what the base says (4.3.1.4).
  for (const name of ['minLength', 'maxLength'] as const)
    if (facets[name] === base.facets[name]) own.delete(name);
  for (const fault of conflicts(facets, own, (a, b) => datatype.compare(a, b)))
    context.report(node, fault);
  return facets;
}

function* conflicts(
  facets: Facets,
  own: ReadonlySet<string>,
  compare: (a: string, b: string) => number,
): Generator<string> {
  const exclusive = [
    ['minInclusive', 'minExclusive'],
    ['maxInclusive', 'maxExclusive'],
    ['length', 'minLength'],
    ['length', 'maxLength'],
  ] as const;
  for (const [a, b] of exclusive)
    if (own.has(a) && own.has(b)) yield `${a} and ${b} exclude each other`;
  const ordered = [
    ['minLength', 'maxLength'],
    ['minLength', 'length'],
    ['length', 'maxLength'],
    ['fractionDigits', 'totalDigits'],
    ['minInclusive', 'maxInclusive'],
    ['minExclusive', 'maxExclusive'],
    ['minInclusive', 'maxExclusive'],
    ['minExclusive', 'maxInclusive'],
  ] as const;
  for (const [low, high] of ordered) {
    const [a, b] = [facets[low], facets[high]];
    if (a === undefined || b === undefined || !(own.has(low) || own.has(high))) continue;
    const order = typeof a === 'number' ? a - Number(b) : compare(a, String(b));
    const strict = low.endsWith('Exclusive') !== high.endsWith('Exclusive');
    if (order > 0 || (strict && order === 0)) yield `${low} ${a} and ${high} ${b} leave no value`;
  }
}
