// Decides which children of a complex type get a property of their own, and which must share an
// ordered list because names alone would not tell their order.
import { isEmptiable, keyOfName, leavesOf, maxOf, substitutes } from '../components.js';
import type { ComplexType, ElementId, Particle, XsdModel } from '../model.js';

/** A slot that has no name yet. */
export interface Place {
  readonly kind: 'one' | 'many' | 'items';
  /** Declarations by expanded name, and `undefined` under `*` for the wildcards. */
  readonly children: ReadonlyMap<string, ElementId | undefined>;
  readonly required: boolean;
  /** The head of the substitution group that an `items` place holds. */
  readonly head?: ElementId;
  /** Shared by the `size` places that exclude each other. Some may later join a list. */
  readonly choice?: { readonly required: boolean; readonly size: number } | undefined;
}

function childrenOf(model: XsdModel, particle: Particle): Map<string, ElementId | undefined> {
  const children = new Map<string, ElementId | undefined>();
  for (const leaf of leavesOf(particle)) {
    if (leaf.kind === 'any') children.set('*', undefined);
    for (const id of leaf.kind === 'element' ? substitutes(model, leaf.element) : []) {
      const key = keyOfName(model.elements[id]!);
      // Declarations of one name have one type, so the one that allows nil serves for all.
      if (!children.has(key) || model.elements[id]!.nillable) children.set(key, id);
    }
  }
  return children;
}

const overlap = (a: Place, b: Place): boolean =>
  [...a.children.keys()].some((key) => b.children.has(key));

function pool(places: readonly Place[], required: boolean): Place {
  const children = new Map(places.flatMap((place) => [...place.children]));
  return { kind: children.size === 1 ? 'many' : 'items', children, required };
}

/** A name that comes twice in a sequence takes everything between into one list. */
function concatenate(parts: readonly Place[][]): Place[] {
  const places: Place[] = [];
  const seen = new Set<string>();
  for (const place of parts.flat()) {
    const keys = [...place.children.keys()];
    const repeated = keys.some((key) => seen.has(key));
    for (const key of keys) seen.add(key);
    if (!repeated) places.push(place);
    else {
      const run = [...places.splice(places.findIndex((other) => overlap(other, place))), place];
      const required = run.some((other) => other.required);
      places.push(pool(run, required));
    }
  }
  return places;
}

/** Branches share the place of a name, as long as they agree on its kind and on the order. */
function interleave(branches: readonly Place[][]): Place[] | undefined {
  const places: Place[] = [];
  for (const branch of branches) {
    let from = 0;
    let pending: Place[] = [];
    for (const place of branch) {
      const at = places.findIndex((other) => overlap(other, place));
      const other = places[at];
      if (!other) pending.push(place);
      else if (at < from || other.kind === 'items' || place.kind === 'items') return undefined;
      else {
        const kind = other.kind === place.kind ? place.kind : 'many';
        places.splice(at, 1, ...pending, { ...place, kind, choice: undefined });
        from = at + pending.length + 1;
        pending = [];
      }
    }
    places.push(...pending);
  }
  return places;
}

function choose(branches: readonly Place[][], required: boolean): Place[] {
  if (branches.length === 1) return branches[0]!;
  const places = interleave(branches);
  if (!places) return [pool(branches.flat(), required)];
  const exclusive = branches.every(
    (branch) =>
      branch.length <= 1 || branch.every(({ choice }) => choice && choice === branch[0]!.choice),
  );
  const choice = exclusive ? { required, size: places.length } : undefined;
  return places.map((place) => ({
    ...place,
    required: branches.every((branch) =>
      branch.some((other) => other.required && overlap(other, place)),
    ),
    choice,
  }));
}

function placesOf(model: XsdModel, particle: Particle): Place[] {
  const required = !isEmptiable(particle);
  if (maxOf(particle) > 1) {
    const children = childrenOf(model, particle);
    if (children.size <= 1) return children.size ? [{ kind: 'many', children, required }] : [];
    const [leaf, other] = leavesOf(particle);
    const head = leaf?.kind === 'element' && !other ? { head: leaf.element } : {};
    return [{ kind: 'items', children, required, ...head }];
  }
  let places: Place[];
  if ('particles' in particle) {
    const parts = particle.particles.map((part) => placesOf(model, part));
    places = particle.kind === 'choice' ? choose(parts, required) : concatenate(parts);
  } else {
    const members = [...childrenOf(model, particle)].map((child): Place[] => [
      { kind: 'one', children: new Map([child]), required: true },
    ]);
    places = choose(members, required);
  }
  if (particle.min > 0) return places;
  const choices = new Map(
    places.map(({ choice }) => [choice, choice && { ...choice, required: false }]),
  );
  return places.map((place) => ({ ...place, required: false, choice: choices.get(place.choice) }));
}

/** The places of a type's children, in document order. */
export function layOut(model: XsdModel, { content, particle }: ComplexType): Place[] {
  if (content !== 'mixed') return particle ? placesOf(model, particle) : [];
  const children = particle ? childrenOf(model, particle) : new Map<string, undefined>();
  return [{ kind: 'items', children, required: particle !== undefined && !isEmptiable(particle) }];
}
