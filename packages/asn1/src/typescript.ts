import { comment, format, join, js, key, literal, Names, type Code } from '@x/codegen';
import { mayBeAbsent } from './generator/components.js';
import type {
  Component,
  IntegerType,
  Model,
  OpenType,
  SequenceType,
  Type,
  TypeUse,
} from './model.js';
import { formatRanges } from './ranges.js';
import { checkParts } from './resolve/checks.js';
import type { TypeIndex } from './type-index.js';

const union = (members: Code[]): Code =>
  join([...new Map(members.map((m) => [String(m), m])).values()], js` | `);

function integerType({ check }: IntegerType): Code {
  const isSafe = checkParts(check).some(
    (part) =>
      part.kind === 'range' && part.ranges.flat().every((bound) => Number.isSafeInteger(bound)),
  );
  return isSafe ? js`number` : js`number | bigint`;
}

function documentation(type: Type, fallback?: Component['default']): Code | false {
  const notes = checkParts(type.check).flatMap((part) => {
    if (part.kind === 'range') return [`Range ${formatRanges(part.ranges)}.`];
    return part.kind === 'size' ? [`Size ${formatRanges(part.ranges)}.`] : [];
  });
  if ('named' in type) {
    const named = type.named.map(({ name, value }) => `${name} (${value})`).join(', ');
    notes.push(`${type.kind === 'integer' ? 'Values' : 'Bits'}: ${named}.`);
  }
  if (fallback) notes.push(`Default ${String(literal(fallback.value))}.`);
  return notes.length > 0 && comment(notes.join(' '));
}

/** Writes the TypeScript type of each ASN.1 type. The result imports nothing. */
export class Declarations {
  readonly #model: Model;
  readonly #prefix: string;
  readonly #names = new Names(['types', 'Exclude']);
  readonly #named = new Map<string, { name: Code; use: TypeUse }>();
  /** Types with no name in the schema that are used twice or more, and so may be recursive. */
  readonly #shared = new Map<number, Code | undefined>();
  readonly #support = new Map<string, Code>();
  readonly #wanted = new Set<Code>();
  readonly #queue: (() => Code)[] = [];

  constructor(model: Model, index: TypeIndex, prefix: string) {
    this.#model = model;
    this.#prefix = prefix;
    for (const { name: module, types } of model.modules) {
      for (const { name, use } of types) {
        const hint = prefix + (index.types.has(name) ? name : `${module}_${name}`);
        this.#named.set(`${module}.${name}`, { name: this.#names.take(hint), use });
      }
    }
    const seen = new Set<number>();
    const visit = (use: TypeUse): void => {
      if (this.#referenceTo(use) || model.types[use.type]!.label === undefined) return;
      if (seen.has(use.type)) this.#shared.set(use.type, undefined);
      seen.add(use.type);
    };
    for (const { use } of this.#named.values()) visit(use);
    for (const type of model.types) {
      if ('components' in type) for (const { use } of type.components) visit(use);
      if ('rows' in type) for (const { use } of type.rows) visit(use);
      if ('element' in type) visit(type.element);
      if ('wire' in type) visit(type.value);
      if ('contents' in type && type.contents.use) visit(type.contents.use);
    }
  }

  /** The name of an assignment's type, which is then declared with all that it needs. */
  nameOf(use: TypeUse): Code {
    const { name, use: definition } = this.#named.get(`${use.module!}.${use.name!}`)!;
    if (!this.#wanted.has(name)) {
      this.#wanted.add(name);
      this.#queue.push(
        () =>
          js`${[documentation(this.#model.types[definition.type]!), js`export type ${name} = ${this.#use(definition)};`]}`,
      );
    }
    return name;
  }

  toString(header: Code): string {
    const declarations: Code[] = [];
    for (const declare of this.#queue) declarations.push(declare());
    return format(js`${[header, declarations, js`export {};`]}`);
  }

  /** Whether the name that was written still describes the value: a constraint may change its shape. */
  #referenceTo(use: TypeUse): boolean {
    const named =
      use.module === undefined ? undefined : this.#named.get(`${use.module}.${use.name!}`);
    const type = this.#model.types[use.type]!;
    return (
      named !== undefined &&
      (named.use.type === use.type ||
        !(type.kind === 'integer' || type.kind === 'open' || 'contents' in type))
    );
  }

  #use(use: TypeUse): Code {
    if (this.#referenceTo(use)) return this.nameOf(use);
    const type = this.#model.types[use.type]!;
    if (!this.#shared.has(use.type)) return this.#type(type);
    let name = this.#shared.get(use.type);
    if (!name) {
      const alias = (name = this.#names.take(this.#prefix + type.label!));
      this.#shared.set(use.type, alias);
      this.#queue.push(() => js`type ${alias} = ${this.#type(type)};`);
    }
    return name;
  }

  #helper(hint: keyof typeof SUPPORT): Code {
    let name = this.#support.get(hint);
    if (!name) {
      const alias = (name = this.#names.take(`${this.#prefix}$${hint}`));
      this.#support.set(hint, alias);
      this.#queue.push(() => js`export type ${alias}${SUPPORT[hint]};`);
    }
    return name;
  }

  #type(type: Type): Code {
    switch (type.kind) {
      case 'boolean':
        return js`boolean`;
      case 'null':
        return js`null`;
      case 'real':
        return js`number`;
      case 'integer':
        return integerType(type);
      case 'enumerated': {
        const names = [...type.root, ...(type.additions ?? [])].map(({ name }) => js`${name}`);
        return union(type.additions ? [...names, this.#helper('UnknownItem')] : names);
      }
      case 'bitString':
      case 'octetString':
        if (type.contents?.use)
          return js`{ containing: ${this.#use(type.contents.use)} } | ${this.#helper('Raw')}`;
        if (type.contents) return this.#helper('Raw');
        return type.kind === 'bitString' ? this.#helper('BitString') : js`Uint8Array`;
      case 'sequenceOf':
      case 'setOf':
        return js`Array<${this.#use(type.element)}>`;
      case 'sequence':
      case 'set':
        return this.#sequence(type);
      case 'choice':
        return js`${this.#helper('OneOf')}<{
          ${type.components.map((component) => this.#member(component, false))}
          ${[type.extensible && js`$unknown: ${this.#helper('UnknownAlternative')};`]}
        }>`;
      case 'open':
        return union([...type.rows.map(({ use }) => this.#use(use)), this.#helper('Raw')]);
      case 'external':
        return this.#use(type.value);
      default:
        return js`string`;
    }
  }

  #member(component: Component, optional: boolean, type: Code = this.#use(component.use)): Code {
    const notes = documentation(this.#model.types[component.use.type]!, component.default);
    const { name } = component;
    // An object that lacks such a component still has the member that it inherits.
    const whole = optional && name in Object.prototype ? js`${type} | Object[${name}]` : type;
    return js`${[notes, js`${key(name)}${optional ? js`?` : js``}: ${whole};`]}`;
  }

  /** With one open type keyed by a sibling, a union that testing the key narrows. */
  #sequence(type: SequenceType): Code {
    const opens = type.components.filter(({ use }) => this.#model.types[use.type]!.kind === 'open');
    const table =
      opens.length === 1 ? (this.#model.types[opens[0]!.use.type] as OpenType) : undefined;
    const path = table?.keys.length === 1 ? table.keys[0]!.path : undefined;
    const isPlain =
      path?.up === 0 &&
      path.names.length === 1 &&
      table!.rows.every((row) => typeof row.key[0] !== 'object');
    const selector = isPlain
      ? type.components.find((c) => c.name === path.names[0] && !mayBeAbsent(c))
      : undefined;
    const open = selector && opens[0]!;
    const members = type.components
      .filter((c) => c !== selector && c !== open)
      .map((c) => this.#member(c, mayBeAbsent(c)));
    if (type.insertionPoint !== undefined)
      members.push(js`$unknown?: ${this.#helper('UnknownAdditions')};`);
    const common = js`{
      ${members}
    }`;
    if (!open) return members.length > 0 ? common : js`{ [name: string]: never }`;
    const row = (id: Code, value: Code): Code =>
      js`| { ${key(selector.name)}: ${id}; ${key(open.name)}${mayBeAbsent(open) ? js`?` : js``}: ${value} }`;
    return js`${members.length > 0 ? js`${common} & ` : js``}(
      ${table!.rows.map(({ key: [id], use }) => row(typeof id === 'number' && id < 0 ? js`-${-id}` : literal(id), this.#use(use)))}
      ${row(this.#use(selector.use), this.#helper('Raw'))}
    )`;
  }
}

const SUPPORT = {
  BitString: js` = { bytes: Uint8Array; length: number }`,
  Raw: js` = { $raw: Uint8Array; rules: string; bitLength?: number }`,
  UnknownItem: js` = \`$unknown:\${number}\``,
  UnknownAlternative: js` = { rules: string; index?: number; name?: string; bytes: Uint8Array }`,
  UnknownAdditions: js` = { rules: string; bitmapLength?: number; additions: { index?: number; name?: string; bytes: Uint8Array }[] }`,
  // The names of Object's own members would otherwise count as a second key.
  OneOf: js`<T> = { [K in keyof T]: { [P in K]: T[P] } & { [P in Exclude<keyof T, K | keyof Object>]?: never } }[keyof T]`,
};
