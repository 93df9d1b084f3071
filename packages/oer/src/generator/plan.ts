// What OER makes of a type, for the decoder and the encoder alike.
import {
  stringFacts,
  type BitStringType,
  type Bounds,
  type ChoiceType,
  type Component,
  type EnumeratedType,
  type Generator,
  type Integer,
  type IntegerType,
  type Known,
  type OctetStringType,
  type RealType,
  type StringType,
  type TimeType,
  type Type,
} from '@x/asn1/generator';
import { narrow } from '@x/asn1/runtime';
import { js, literal, type Code } from '@x/codegen';
import { tagKey } from '../runtime/tag.js';

type Range = readonly [min: Integer, max: Integer];

export const isCanonical = (g: Generator): boolean => g.rules.name === 'coer';

/** X.696 8.2.2: OER does not see an extensible constraint. */
export function visibleBounds(bounds: Bounds | undefined): Range | undefined {
  return bounds?.extensible ? bounds.outer : bounds && [bounds.min, bounds.max];
}

export interface IntegerLayout {
  signed: boolean;
  /** Absent when a length comes first. */
  size?: 1 | 2 | 4 | 8;
  /** What the encoding can hold. */
  room: Range;
}

/** X.696 10.2 to 10.4. */
export function integerLayout({ range }: IntegerType): IntegerLayout {
  const [min, max] = visibleBounds(range) ?? [-Infinity, Infinity];
  const signed = min < 0;
  for (const size of [1, 2, 4, 8] as const) {
    const limit = 1n << BigInt(size * 8 - Number(signed));
    const room = [signed ? narrow(-limit) : 0, narrow(limit - 1n)] as const;
    if (min >= room[0] && max <= room[1]) return { signed, size, room };
  }
  return { signed, room: [signed ? -Infinity : 0, Infinity] };
}

/** X.696 12.2, 12.3: the octets of the IEEE 754 format that holds every value, if one does. */
export function floatSize({ parts }: RealType): 4 | 8 | undefined {
  const { mantissa, base, exponent } = parts ?? {};
  if (!mantissa || !exponent || base?.[0] !== 2 || base[1] !== 2) return undefined;
  const fits = (bits: number, lowest: number, highest: number): boolean =>
    mantissa[0] > -(2 ** bits) &&
    mantissa[1] < 2 ** bits &&
    exponent[0] >= lowest &&
    exponent[1] <= highest;
  if (fits(24, -149, 104)) return 4;
  return fits(53, -1074, 971) ? 8 : undefined;
}

/** The one size of a string that is sent without a length (X.696 13.2, 14.1, 27.2). */
export function fixedSize(type: BitStringType | OctetStringType | StringType): number | undefined {
  if (type.kind === 'string' && typeof stringFacts[type.name].width !== 'number') return undefined;
  const [min, max] = visibleBounds(type.size) ?? [0, Infinity];
  return min === max ? Number(min) : undefined;
}

export const knownSize = (size: number | undefined): Known =>
  size === undefined ? {} : { numbers: [[size, size]] };

/** The size down to which trailing zeros of named bits are left out (X.696 31.6). */
export const leastSize = ({ size }: BitStringType): number => Number(visibleBounds(size)?.[0] ?? 0);

/** The arguments `unit, min, max` of the reader's and the writer's `containing`. */
export function containerArguments({ kind, size }: OctetStringType | BitStringType): Code {
  const [min, max] = visibleBounds(size) ?? [0, Infinity];
  return js`${kind === 'bitString' ? 1 : 8}, ${Number(min)}, ${Number(max)}`;
}

export const settingsConstant = (g: Generator, { settings }: TimeType): Code | undefined =>
  settings && g.program.constant('SETTINGS', literal(settings));

export const itemsOf = ({ root, additions = [] }: EnumeratedType): EnumeratedType['root'] => [
  ...root,
  ...additions,
];

/** The last arguments of the reader's `item` and the writer's `unknownItem`. */
export function itemArguments(g: Generator, type: EnumeratedType): Code {
  const pairs = literal(itemsOf(type).map(({ name, value }) => [value, name]));
  const items = g.program.constant('ITEMS', js`/* @__PURE__ */ new Map(${pairs})`);
  return js`${items}, ${type.additions !== undefined}`;
}

/** The tags that select an alternative: its own, or for an untagged CHOICE those inside (20.1). */
export function tagKeys(g: Generator, { use }: Component): number[] {
  if (use.tags[0]) return [tagKey(...use.tags[0])];
  const type = g.type(use);
  return type.kind === 'choice' ? type.components.flatMap((inner) => tagKeys(g, inner)) : [];
}

/** The untagged CHOICE among the alternatives that takes tags that the schema does not know. */
export function openEndedAlternative(g: Generator, type: ChoiceType): Component | undefined {
  return type.components.find(({ use }) => {
    const inner = g.type(use);
    if (use.tags.length > 0 || inner.kind !== 'choice') return false;
    return inner.extensible || openEndedAlternative(g, inner) !== undefined;
  });
}

/** Whether a value can take no octets at all. */
export function mayBeEmpty(g: Generator, type: Type, enclosing: readonly Type[] = []): boolean {
  switch (type.kind) {
    case 'null':
      return true;
    case 'bitString':
    case 'octetString':
    case 'string':
      return fixedSize(type) === 0;
    case 'sequence':
    case 'set':
      if (type.insertionPoint !== undefined || enclosing.includes(type)) return false;
      return type.components.every(
        ({ optional, use }) => !optional && mayBeEmpty(g, g.type(use), [...enclosing, type]),
      );
    default:
      return false;
  }
}
