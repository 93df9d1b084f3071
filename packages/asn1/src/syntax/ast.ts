import type { Tag } from '../model.js';
import type { Span } from './cursor.js';
import type { Token } from './lexer.js';

/** `Module.name{actuals}.&field.&field`: a type, value, class, object or set. */
export interface Reference {
  kind: 'reference';
  at: Token;
  module?: Token;
  actuals?: Span[];
  fields: Token[];
}

export interface NamedNumberSyntax {
  at: Token;
  value?: ValueSyntax;
}

export type TagMode = 'IMPLICIT' | 'EXPLICIT';

export type TypeSyntax =
  | Reference
  /** A type named by keywords alone, such as `OCTET STRING`. */
  | { kind: 'builtin'; at: Token; name: string; named?: NamedNumberSyntax[] }
  | { kind: 'enumerated'; at: Token; root: NamedNumberSyntax[]; additions?: NamedNumberSyntax[] }
  | StructureSyntax
  | { kind: 'sequenceOf' | 'setOf'; at: Token; element: TypeSyntax; elementName?: string }
  | TaggedSyntax
  | { kind: 'selection'; at: Token; type: TypeSyntax }
  | { kind: 'instanceOf'; at: Token; class: Reference }
  | { kind: 'constrained'; at: Token; type: TypeSyntax; constraint: ConstraintSyntax };

export interface TaggedSyntax {
  kind: 'tagged';
  at: Token;
  tagClass: Tag[0];
  number: ValueSyntax;
  mode: TagMode | undefined;
  type: TypeSyntax;
}

export interface StructureSyntax {
  kind: 'sequence' | 'set' | 'choice';
  at: Token;
  components: ComponentSyntax[];
  /** With an extension marker: the index in `components` where the additions end. */
  insertionPoint?: number;
}

export interface ComponentSyntax {
  /** The name, or the word COMPONENTS. */
  at: Token;
  componentsOf: boolean;
  type: TypeSyntax;
  optional: boolean;
  default?: ValueSyntax;
  /** Components in one pair of version brackets share a number. */
  addition?: number;
  grouped: boolean;
}

export type ValueSyntax =
  | Reference
  /** A number, a string, or a word such as TRUE. */
  | { kind: 'literal'; at: Token; negative: boolean }
  | { kind: 'block'; at: Token; span: Span }
  | { kind: 'alternative' | 'containing'; at: Token; value: ValueSyntax }
  | { kind: 'typed'; at: Token; type: TypeSyntax; value: ValueSyntax };

/** `@a.b` has level 0, `@.a` level 1, `@..a` level 2. */
export interface AtNotation {
  level: number;
  names: Token[];
}

export type ConstraintSyntax =
  | ElementSets
  | { kind: 'table'; at: Token; set: ValueSyntax; keys: AtNotation[] }
  | { kind: 'contents'; at: Token; type?: TypeSyntax; encodedBy?: ValueSyntax }
  | { kind: 'userDefined'; at: Token };

/** X.680 50.1, for values and for objects alike. */
export interface ElementSets {
  kind: 'sets';
  at: Token;
  root?: Elements;
  extensible: boolean;
  additions?: Elements;
}

export interface ComponentConstraint {
  at: Token;
  constraint?: ConstraintSyntax;
  presence?: string;
}

/** An end of a range. Without `value` it is MIN or MAX. */
export interface RangeEnd {
  value?: ValueSyntax;
  open: boolean;
}

export type Elements =
  | { kind: 'union' | 'intersection'; at: Token; operands: Elements[] }
  /** Without `from`, ALL EXCEPT. */
  | { kind: 'except'; at: Token; from?: Elements; excluded: Elements }
  | { kind: 'value' | 'pattern' | 'settings'; at: Token; value: ValueSyntax }
  | { kind: 'range'; at: Token; min: RangeEnd; max: RangeEnd }
  | { kind: 'type'; at: Token; type: TypeSyntax }
  | { kind: 'size' | 'from' | 'element'; at: Token; constraint: ConstraintSyntax }
  | { kind: 'components'; at: Token; partial: boolean; components: ComponentConstraint[] }
  | ElementSets;

export interface FieldSyntax {
  at: Token;
  /** A type or class; or `typeField`, the path of the field that gives the type; or neither. */
  governor?: TypeSyntax;
  typeField?: Token[];
  optional: boolean;
  default?: TypeSyntax | ValueSyntax;
}

/** A literal, a field, or an optional group. */
export type SyntaxItem = Token | SyntaxItem[];

export interface ClassSyntax {
  kind: 'class';
  at: Token;
  fields: FieldSyntax[];
  syntax?: SyntaxItem[];
}

export interface Parameter {
  at: Token;
  governor?: TypeSyntax;
}

export interface Assignment {
  at: Token;
  parameters?: Parameter[];
  governor?: TypeSyntax;
  /** A value, object or set has a governor, and a type or class has none. */
  body: TypeSyntax | ValueSyntax | ClassSyntax;
}

export interface ModuleSyntax {
  at: Token;
  tagging: TagMode | 'AUTOMATIC';
  instructions: boolean;
  extensibilityImplied: boolean;
  imports: { module: Token; symbols: Token[] }[];
  /** Absent when everything is exported. */
  exports?: Token[];
  assignments: Assignment[];
  /** Names whose definitions could not be read, each with the reason to give where it is used. */
  unread: Map<string, { at: Token; reason: string }>;
}
