import type { Reporter } from '../diagnostics.js';
import type {
  Bounds,
  Check,
  KeyPath,
  NamedNumber,
  Ranges,
  RealType,
  SequenceType,
  StringName,
  Tag,
  TimeName,
  TimeSettings,
} from '../model.js';
import type { Assignment, ClassSyntax, ModuleSyntax } from '../syntax/ast.js';
import type { Token } from '../syntax/lexer.js';
import type { Lazy } from './lazy.js';

/** What a name, a parameter or an object's field stands for. A value set is a type. */
export type Meaning = TypeNode | ValueNode | ClassNode | ObjectNode | ObjectSetNode;

/**
 * A type whose outline is known. Its parts and constraints are worked out when first needed,
 * which is what lets definitions refer to each other in any order.
 */
export interface TypeNode {
  readonly is: 'type';
  readonly body: Body;
  readonly tags: readonly Tag[];
  readonly subtype?: Lazy<Subtype>;
  /** The reference that was written; `module` is absent for a parameterised one. */
  readonly origin?: { name: string; module?: string };
  /** The class and field that it was taken from, for a table constraint. */
  readonly field?: { of: ClassNode; path: readonly Token[] };
}

export type Body =
  | { kind: 'boolean' | 'null' | 'oid' | 'relativeOid' | 'real' | 'octetString' | 'open' }
  | { kind: 'integer' | 'bitString'; named?: NamedNumber[] }
  | { kind: 'enumerated'; root: NamedNumber[]; additions?: NamedNumber[] }
  | { kind: 'string'; name: StringName }
  | { kind: 'time'; name: TimeName }
  | StructureBody
  | { kind: 'sequenceOf' | 'setOf'; element: Lazy<TypeNode>; elementName?: string }
  | { kind: 'external'; value: TypeNode; wire: TypeNode };

export interface StructureBody {
  kind: 'sequence' | 'set' | 'choice';
  members: Lazy<Members>;
  builtin?: NonNullable<SequenceType['builtin']>;
}

export interface Members {
  list: Member[];
  insertionPoint: number | undefined;
}

export interface Member {
  at: Token;
  name: string;
  type: Lazy<TypeNode>;
  optional: boolean;
  default: Lazy<unknown> | undefined;
  addition: number | undefined;
  grouped: boolean;
}

/** What a type's constraints add up to. */
export interface Subtype {
  /** The values of the extension root, which are all that a further constraint starts from. */
  root?: Check | undefined;
  check?: Check | undefined;
  /** PER-visible: the values of an INTEGER, or the sizes of anything else. */
  numbers?: Ranges | undefined;
  extensible?: boolean | undefined;
  outer?: Bounds['outer'] | undefined;
  alphabet?: Ranges | undefined;
  settings?: readonly TimeSettings[] | undefined;
  parts?: RealType['parts'] | undefined;
  contents?: { type?: Lazy<TypeNode>; encodedBy?: string } | undefined;
  table?: Table | undefined;
}

export interface Table {
  keys: { path: KeyPath; member: Member }[];
  rows: { key: unknown[]; type: TypeNode }[];
}

export interface ValueNode {
  readonly is: 'value';
  readonly type: TypeNode;
  readonly value: unknown;
}

export interface ClassNode {
  readonly is: 'class';
  readonly syntax: ClassSyntax;
  readonly scope: Scope;
}

export interface ObjectNode {
  readonly is: 'object';
  readonly of: ClassNode;
  readonly fields: ReadonlyMap<string, Lazy<Meaning>>;
}

export interface ObjectSetNode {
  readonly is: 'objectSet';
  readonly of: ClassNode;
  readonly objects: readonly ObjectNode[];
  readonly extensible: boolean;
}

export interface Definition {
  readonly assignment: Assignment;
  readonly module: ModuleScope;
  /** By the identity of the actual parameters; the key is empty when there are none. */
  readonly instances: Map<string, Lazy<Meaning>>;
}

export interface ModuleScope {
  readonly name: string;
  readonly syntax: ModuleSyntax;
  readonly definitions: Map<string, Definition>;
  /** For each imported name, the modules that it is imported from. */
  readonly imports: Map<string, Token[]>;
}

/** An actual parameter. Two with the same `id` are the same thing. */
export interface Binding {
  readonly id: number;
  readonly meaning: Lazy<Meaning>;
}

/** A constructed type that textually encloses a place, for `@` notation. */
export interface Frame {
  readonly outer: Frame | undefined;
  /** Absent for SEQUENCE OF and SET OF. */
  readonly members?: Lazy<Members>;
  /** The component that holds the place. */
  readonly through?: string;
}

/** All the state of one compilation. */
export interface Compilation {
  readonly reporter: Reporter;
  readonly modules: Map<string, ModuleScope>;
  /** Every lazy part, so that those which nothing needs are still checked. */
  readonly pending: Lazy<unknown>[];
  readonly bindingIds: Map<string, number>;
  /** How many lazy parts are being worked out, one inside the other. */
  depth: number;
}

export interface Scope {
  readonly compilation: Compilation;
  readonly module: ModuleScope;
  readonly bindings?: ReadonlyMap<string, Binding>;
  /** How many instantiations led here. */
  readonly generation: number;
  readonly frame?: Frame | undefined;
}
