import { printable } from '@x/bitstream';
import type { Model, TypeUse } from './model.js';
import { suggest } from './runtime/suggest.js';

/** A name that belongs to no type of the schema, or to more than one. */
export class UnknownTypeError extends Error {
  override readonly name: string = 'UnknownTypeError';
}

/** The type assignments of a model, by name. Each use names the assignment itself. */
export class TypeIndex {
  /** By the shortest name that is not ambiguous. */
  readonly types: Map<string, TypeUse> = new Map();
  readonly #byName = new Map<string, TypeUse[]>();

  constructor(model: Model) {
    const uses = model.modules.flatMap(({ name: module, types }) =>
      types.map(({ name, use }) => ({ ...use, name, module })),
    );
    for (const use of uses) {
      this.#byName.set(use.name, [...(this.#byName.get(use.name) ?? []), use]);
      this.#byName.set(`${use.module}.${use.name}`, [use]);
    }
    for (const use of uses) {
      this.types.set(
        this.#byName.get(use.name)!.length > 1 ? `${use.module}.${use.name}` : use.name,
        use,
      );
    }
  }

  find(name: string): TypeUse {
    const [first, ...others] = this.#byName.get(name) ?? [];
    if (first && others.length === 0) return first;
    if (first) {
      const names = [first, ...others].map((use) => `${use.module!}.${name}`);
      throw new UnknownTypeError(
        `more than one module defines ${name}: write ${names.join(' or ')}`,
      );
    }
    const candidates = [...this.#byName.keys()].filter(
      (other) => other.includes('.') === name.includes('.'),
    );
    const some =
      [...this.types.keys()].slice(0, 10).join(', ') + (this.types.size > 10 ? ', …' : '');
    const hint = suggest(name, candidates) || (some && `; it has ${some}`);
    throw new UnknownTypeError(`the schema has no type ${printable(name)}${hint}`);
  }
}
