// What XER makes of a type, for the decoder and the encoder alike.
import {
  hasFunction,
  type EnumeratedType,
  type Generator,
  type ListType,
  type Type,
  type TypeUse,
} from '@x/asn1/generator';
import { js, literal, type Code } from '@x/codegen';

export const isCanonical = (g: Generator): boolean => g.rules.name === 'cxer';

/** Whether the content of a type's element starts on a line of its own, when indented. */
export const isBlock: (type: Type) => boolean = hasFunction;

/** X.680 12.36, table 4, which has no name for an open type. */
const BUILTIN_NAMES: Readonly<Record<Exclude<Type['kind'], 'string' | 'time'>, string>> = {
  bitString: 'BIT_STRING',
  boolean: 'BOOLEAN',
  choice: 'CHOICE',
  enumerated: 'ENUMERATED',
  external: 'SEQUENCE',
  integer: 'INTEGER',
  null: 'NULL',
  octetString: 'OCTET_STRING',
  oid: 'OBJECT_IDENTIFIER',
  open: 'OPEN_TYPE',
  real: 'REAL',
  relativeOid: 'RELATIVE_OID',
  sequence: 'SEQUENCE',
  sequenceOf: 'SEQUENCE_OF',
  set: 'SET',
  setOf: 'SET_OF',
};

/** The name of the element around a value that has no identifier (X.680 14.2). */
export function typeName(g: Generator, use: TypeUse): string {
  const type = g.type(use);
  if (use.name !== undefined) return use.name;
  return 'name' in type ? type.name.replaceAll('-', '_') : BUILTIN_NAMES[type.kind];
}

/**
 * X.680 26.5, table 5: the elements that a type's values are, if each is one. In a list they have
 * no other around them, even when the list names its items, as in asn1c and asn1tools.
 */
export function ownElements(type: Type): string[] | undefined {
  if (type.kind === 'boolean') return ['true', 'false'];
  if (type.kind === 'enumerated') return itemNames(type);
  return type.kind === 'choice' ? type.components.map(({ name }) => name) : undefined;
}

/** The element around each item of a list, for types that need one. */
export const itemElement = (g: Generator, list: ListType): string =>
  list.elementName ?? typeName(g, list.element);

export const itemNames = ({ root, additions = [] }: EnumeratedType): string[] =>
  [...root, ...additions].map(({ name }) => name);

export function mapConstant(g: Generator, hint: string, pairs: unknown[][]): Code {
  return g.program.constant(hint, js`/* @__PURE__ */ new Map(${literal(pairs)})`);
}
