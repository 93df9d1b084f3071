// What PER makes of a type, for the decoder and the encoder alike.
import {
  describeAlphabet,
  inTagOrder,
  stringFacts,
  type Bounds,
  type ChoiceType,
  type Component,
  type EnumeratedType,
  type Field,
  type Generator,
  type Integer,
  type Known,
  type Ranges,
  type SequenceType,
  type StringType,
  type Type,
} from '@x/asn1/generator';
import { js, literal, type Code } from '@x/codegen';

export const isAligned = (g: Generator): boolean => g.rules.name === 'aper';

/** The arguments `min, max, extensible` of the reader and the writer. */
export function sizeArguments(size: Bounds | undefined): Code {
  return js`${Number(size?.min ?? 0)}, ${Number(size?.max ?? Infinity)}, ${size?.extensible ?? false}`;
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

/** The root in the order that it is encoded: a SET's by tag (X.691 21.1). */
export function rootFields(g: Generator, type: SequenceType, fields: Field[]): Field[] {
  const root = fields.filter(({ addition }) => addition === undefined);
  return type.kind === 'set' ? inTagOrder(g.model, root) : root;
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

/** X.691 28.2, 31.2: an identification that a constraint fixes is not sent. */
export function predefinedIdentification(type: SequenceType): unknown {
  if (type.builtin !== 'EMBEDDED PDV' && type.builtin !== 'CHARACTER STRING') return undefined;
  const inner = (
    check: Type['check'],
    name: string,
  ): (Type['check'] & { kind: 'component' }) | undefined =>
    (check?.kind === 'all' ? check.checks : [check]).find(
      (c): c is typeof c & { kind: 'component' } => c?.kind === 'component' && c.name === name,
    );
  const valueOf = (check: Type['check']): unknown =>
    check?.kind === 'value' ? check.value : undefined;
  const identification = inner(type.check, 'identification')?.check;
  const whole = valueOf(identification) as { fixed?: null; syntaxes?: unknown } | undefined;
  if (whole) return 'fixed' in whole || 'syntaxes' in whole ? whole : undefined;
  if (inner(identification, 'fixed')?.present) return { fixed: null };
  const syntaxes = inner(identification, 'syntaxes');
  const [abstract, transfer] = ['abstract', 'transfer'].map((name) =>
    valueOf(inner(syntaxes?.check, name)?.check),
  );
  const both =
    valueOf(syntaxes?.check) ??
    (abstract !== undefined && transfer !== undefined ? { abstract, transfer } : undefined);
  return both !== undefined && syntaxes?.present !== false ? { syntaxes: both } : undefined;
}

/** Runs of up to 24 items: the flags that one read or write takes. */
export function inWords<T>(items: readonly T[]): T[][] {
  return Array.from({ length: Math.ceil(items.length / 24) }, (_, i) =>
    items.slice(i * 24, i * 24 + 24),
  );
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
