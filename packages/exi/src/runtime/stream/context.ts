import { fragmentGrammar } from '../grammar/built-in.js';
import type { Grammars } from '../grammar/schema-informed.js';
import type { State } from '../grammar/state.js';
import { NameTable, type QName } from './name-table.js';
import { ValueTable } from './value-table.js';

/** What a stream has learned. A self-contained element has its own. */
export class Context {
  readonly names: NameTable;
  readonly values: ValueTable;
  readonly #grammars: Grammars;
  readonly #elements: (State | undefined)[] = [];

  constructor(grammars: Grammars, undo?: (() => void)[]) {
    const { valueMaxLength, valuePartitionCapacity } = grammars.settings;
    this.#grammars = grammars;
    this.names = new NameTable(grammars.names, undo);
    this.values = new ValueTable(valueMaxLength, valuePartitionCapacity);
  }

  start(fragment: boolean): State {
    const grammars = this.#grammars;
    return fragment ? (grammars.fragment ?? fragmentGrammar(grammars.settings)) : grammars.document;
  }

  /** The global grammar of an element: the schema's, or else a built-in one. */
  element(name: QName): State {
    const elements = this.#elements;
    while (elements.length <= name.id) elements.push(undefined);
    return (elements[name.id] ??=
      this.#grammars.globalElement(name) ?? this.#grammars.createBuiltIn());
  }
}
