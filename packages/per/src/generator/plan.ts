// What PER makes of a type, for the decoder and the encoder alike.
import {
  describeAlphabet,
  inTagOrder,
  stringFacts,
  type BitStringType,
  type Bounds,
  type ChoiceType,
  type Component,
  type EnumeratedType,
  type Field,
  type Generator,
  type Integer,
  type Known,
  type OctetStringType,
  type Ranges,
  type StringType,
} from '@x/asn1/generator';
import { js, literal, type Code } from '@x/codegen';
import { LARGE } from '../runtime/layout.js';

export const isAligned = (g: Generator): boolean => g.rules.name === 'aper';

/** The arguments `min, max, extensible` of the reader and the writer. */
export function sizeArguments(size: Bounds | undefined): Code {
  return js`${Number(size?.min ?? 0)}, ${Number(size?.max ?? Infinity)}, ${size?.extensible ?? false}`;
}

/** The arguments `unit, min, max, extensible` of their `containing`. */
export function containerArguments({ kind, size }: OctetStringType | BitStringType): Code {
  return js`${kind === 'bitString' ? 1 : 8}, ${sizeArguments(size)}`;
}

/** The reader and the writer report what is outside these, so generated checks leave that out. */
export function knownFrom(bounds: Bounds | undefined, alphabet?: Ranges): Known {
  const numbers: Ranges | undefined =
    bounds && !bounds.extensible ? [[bounds.min, bounds.max]] : undefined;
  return { numbers, alphabet };
}

export const alphabetOf = (type: StringType): Ranges =>
  type.alphabet ?? stringFacts[type.name].alphabet;

export function alphabetConstant(g: Generator, type: StringType): Code {
  const ranges = alphabetOf(type);
  const create = js`new ${g.runtime('Alphabet')}(${literal(ranges)}, ${isAligned(g)}, ${describeAlphabet(ranges)})`;
  return g.program.constant('ALPHABET', js`/* @__PURE__ */ ${create}`);
}

/** Whether generated code can do a range's arithmetic with plain numbers. */
export function isSmallRange(min: Integer, max: Integer): boolean {
  return Math.abs(Number(min)) < 2 ** 47 && Math.abs(Number(max)) < 2 ** 47;
}

/** X.691 23.2: the root and the additions are each numbered in the order of their tags. */
export function alternativesOf(
  g: Generator,
  type: ChoiceType,
): { root: Component[]; additions: Component[] } {
  const ordered = inTagOrder(g.model, type.components);
  return {
    root: ordered.filter(({ addition }) => addition === undefined),
    additions: ordered.filter(({ addition }) => addition !== undefined),
  };
}

/** The number above those of all the items that the schema knows. */
export function firstUnknownItem(
  root: EnumeratedType['root'],
  additions: EnumeratedType['root'],
): number {
  return Math.max(-1, Number(root.at(-1)!.value), Number(additions.at(-1)?.value ?? -1)) + 1;
}

/**
 * The fields that have a bit in the preamble. A SET's bits stay in the order of the text, as in
 * asn1ct and pycrate, although its values go by tag.
 */
export const optionalFields = (run: Field[], fields: Field[]): Field[] =>
  fields.filter((field) => field.optional && run.includes(field));

/** A size that is one constrained number, with no extension bit and no fragments. */
export const isPlainSize = (size: Bounds | undefined): size is Bounds =>
  size !== undefined && size.max < LARGE && !size.extensible;
