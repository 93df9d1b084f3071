// Identity constraints, checked as the document streams by (part 1, 3.11.4 and 3.11.5).
import { describeValue } from '@x/bitstream';
import { detach } from '@x/xml';
import { keyOfName } from '../components.js';
import type { Datatype } from '../datatype/datatypes.js';
import type { ExpandedName, IdentityConstraint, NameTest, XPath, XsdModel } from '../model.js';
import type { OpenElement } from './open-element.js';
import type { Place } from './references.js';

/** The line of each key. Where two descendants' tables disagree, the key is `AMBIGUOUS`. */
type Table = Map<string, number>;
const AMBIGUOUS = -1;

interface Scope {
  readonly constraint: IdentityConstraint;
  readonly name: string;
  readonly refer: string | undefined;
  readonly depth: number;
  readonly table: Table;
  /** A keyref's values that had no key yet. */
  readonly unresolved: { key: string; text: string; place: Place }[];
}

/** An element that a selector chose, and the fields found in it so far. */
interface Target {
  readonly scope: Scope;
  readonly depth: number;
  readonly fields: ({ key: string; text: string } | 'nil' | undefined)[];
  faulty: boolean;
}

const passes = (test: NameTest, name: ExpandedName): boolean =>
  (test.localName ?? name.localName) === name.localName &&
  (test.namespace ?? name.namespace) === name.namespace;

export class IdentityChecker {
  /** Whether any constraint is in force. Nothing need be called while it is false. */
  active: boolean = false;
  readonly #model: XsdModel;
  readonly #open: readonly OpenElement[];
  readonly #here: (attribute?: string) => Place;
  readonly #report: (place: Place, expected: string, found: string) => void;
  readonly #scopes: Scope[] = [];
  readonly #targets: Target[] = [];
  /** By depth and name: the tables that an element has from its children. */
  readonly #inherited: (Map<string, Table> | undefined)[] = [];

  constructor(
    model: XsdModel,
    open: readonly OpenElement[],
    here: (attribute?: string) => Place,
    report: (place: Place, expected: string, found: string) => void,
  ) {
    this.#model = model;
    this.#open = open;
    this.#here = here;
    this.#report = report;
  }

  /** Whether a path from the element at `from` leads to the one at `depth`, or its `attribute`. */
  #selects({ paths }: XPath, from: number, depth: number, attribute?: ExpandedName): boolean {
    for (const path of paths) {
      const first = depth - path.steps.length + 1;
      if (path.descendant ? first <= from : first !== from + 1) continue;
      if (path.attribute ? !attribute || !passes(path.attribute, attribute) : attribute) continue;
      if (path.steps.every((step, i) => passes(step, this.#open[first + i]!.tag))) return true;
    }
    return false;
  }

  start(depth: number): void {
    const { element } = this.#open[depth]!;
    if (element?.hasConstraints) {
      for (const constraint of this.#model.elements[element.id]!.identityConstraints!) {
        const refer = constraint.refer && keyOfName(constraint.refer);
        this.#scopes.push({
          constraint,
          name: keyOfName(constraint),
          refer,
          depth,
          table: new Map(),
          unresolved: [],
        });
      }
      this.active = true;
    }
    for (const scope of this.#scopes) {
      if (!this.#selects(scope.constraint.selector, scope.depth, depth)) continue;
      const fields = scope.constraint.fields.map(() => undefined);
      this.#targets.push({ scope, depth, fields, faulty: false });
    }
  }

  /** Hears the value of the element at `depth`, or of one of its attributes. */
  value(
    depth: number,
    datatype: Datatype | undefined,
    text: string,
    attribute?: ExpandedName,
  ): void {
    const { tag, nil, element } = this.#open[depth]!;
    for (const target of this.#targets) {
      const { kind, localName, fields } = target.scope.constraint;
      for (let i = 0; i < fields.length; i++) {
        if (target.faulty || !this.#selects(fields[i]!, target.depth, depth, attribute)) continue;
        const nillable = !attribute && element && this.#model.elements[element.id]!.nillable;
        let found: string | undefined;
        if (target.fields[i]) found = 'a second one';
        else if (!datatype) found = 'one that has no simple type';
        else if (kind === 'key' && nillable) found = 'an element that is nillable';
        else
          target.fields[i] =
            nil && !attribute ? 'nil' : { key: datatype.key(text, tag.scope), text };
        if (found === undefined) continue;
        target.faulty = true;
        this.#report(
          this.#here(attribute?.localName),
          `one value for the field ${fields[i]!.text} of ${kind} "${localName}"`,
          found,
        );
      }
    }
  }

  end(depth: number): void {
    while (this.#targets.at(-1)?.depth === depth) this.#finish(this.#targets.pop()!);
    const scopes = this.#scopes;
    let tables = this.#inherited[depth];
    if (!tables && scopes.at(-1)?.depth !== depth) return;
    this.#inherited[depth] = undefined;
    tables ??= new Map<string, Table>();
    const ended = scopes.splice(scopes.findLastIndex((scope) => scope.depth < depth) + 1);
    for (const { name, refer, table } of ended) {
      if (refer !== undefined) continue;
      for (const [key, line] of tables.get(name) ?? []) if (!table.has(key)) table.set(key, line);
      tables.set(name, table);
    }
    for (const { constraint, refer, unresolved } of ended) {
      for (const { key, text, place } of unresolved) {
        if ((tables.get(refer!)?.get(key) ?? AMBIGUOUS) !== AMBIGUOUS) continue;
        this.#report(
          place,
          `a value of the key "${constraint.refer!.localName}" for keyref "${constraint.localName}"`,
          text,
        );
      }
    }
    for (const [name, table] of tables)
      if (scopes.some(({ refer }) => refer === name)) this.#passUp(name, table, depth - 1);
    this.active = scopes.length > 0;
  }

  #passUp(name: string, table: Table, depth: number): void {
    const tables = (this.#inherited[depth] ??= new Map<string, Table>());
    const merged = tables.get(name) ?? new Map<string, number>();
    tables.set(name, merged);
    for (const [key, line] of table)
      if (line !== AMBIGUOUS) merged.set(key, merged.has(key) ? AMBIGUOUS : line);
  }

  #finish({ scope, fields, faulty, depth }: Target): void {
    if (faulty) return;
    const { kind, localName } = scope.constraint;
    const values = fields.filter((field) => typeof field === 'object');
    if (values.length < fields.length) {
      const { text } =
        scope.constraint.fields[fields.findIndex((field) => typeof field !== 'object')]!;
      if (kind === 'key')
        this.#report(this.#here(), `a value for the field ${text} of key "${localName}"`, 'none');
      return;
    }
    const key = detach(values.map((field) => field.key).join('\0'));
    const text = (): string => detach(values.map((field) => describeValue(field.text)).join(', '));
    if (scope.refer !== undefined) {
      const own = this.#scopes.find(
        (other) => other.depth === scope.depth && other.name === scope.refer,
      );
      if (!own?.table.has(key)) scope.unresolved.push({ key, text: text(), place: this.#here() });
      return;
    }
    const line = scope.table.get(key);
    if (line === undefined) scope.table.set(key, this.#open[depth]!.tag.line);
    else
      this.#report(
        this.#here(),
        `a distinct value for ${kind} "${localName}"`,
        `${text()}, as on line ${line}`,
      );
  }
}
