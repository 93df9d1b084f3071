import { allows, keyOfName, maxOf, nameKey, substitutes } from '../components.js';
import type { ElementId, Particle, Wildcard, XsdModel } from '../model.js';
import { after, begin, canEnd, movesOf, StateCache, type Rest } from './derivative.js';
import { ExpressionBuilder, type Expression } from './expression.js';

/** One place in a content model: the declarations that it matches by name, or a wildcard. */
export interface Term {
  readonly elements: ReadonlyMap<string, ElementId>;
  readonly wildcard: Wildcard | undefined;
}

export interface Transition {
  readonly namespace: string;
  readonly localName: string;
  /** The declaration that matched, or -1 when `wildcard` did. */
  readonly element: ElementId;
  readonly wildcard: Wildcard | undefined;
  readonly next: ContentState;
}

/** What one content model keeps between documents, at most. */
const CACHED_ALTERNATIVES = 5000;
const CACHED_NAMES = 1000;

/** A point between two children of an element. */
export abstract class ContentState {
  /** Whether the content may end here. */
  readonly accepts: boolean;
  readonly #shared: boolean;
  /** Most states are left the same way as last time, which then needs no hashing. */
  #last: Transition | undefined = undefined;
  #known: Map<string, Transition> | undefined = undefined;

  constructor(accepts: boolean, shared: boolean) {
    this.accepts = accepts;
    this.#shared = shared;
  }

  /** What may come next. */
  abstract terms(): Term[];

  /** The state after a child that matches `terms`. */
  abstract follow(terms: readonly Term[]): ContentState;

  /** Takes a child, or gives `undefined` when it is not allowed here. */
  step(namespace: string, localName: string): Transition | undefined {
    const last = this.#last;
    if (last !== undefined && last.localName === localName && last.namespace === namespace)
      return last;
    const known = this.#known?.get(localName);
    if (known?.namespace === namespace) return (this.#last = known);
    return this.#learn(namespace, localName);
  }

  #learn(namespace: string, localName: string): Transition | undefined {
    const key = nameKey(namespace, localName);
    const terms = this.terms().filter((term) => matches(term, key, namespace));
    const term = terms.find(({ wildcard }) => !wildcard) ?? terms[0];
    if (!term) return undefined;
    const element = term.elements.get(key) ?? -1;
    const next = this.follow(terms);
    const transition = { namespace, localName, element, wildcard: term.wildcard, next };
    if (this.#shared && next.#shared) {
      this.#last = transition;
      this.#known ??= new Map();
      if (this.#known.size < CACHED_NAMES) this.#known.set(localName, transition);
    }
    return transition;
  }
}

const matches = (term: Term, key: string, namespace: string): boolean =>
  term.wildcard ? allows(term.wildcard, namespace) : term.elements.has(key);

class OrderedState extends ContentState {
  readonly #rests: Rest<Term>[];
  readonly #states: StateCache<Term, OrderedState>;

  constructor(rests: Rest<Term>[], shared: boolean, states: StateCache<Term, OrderedState>) {
    super(rests.some(canEnd), shared);
    this.#rests = rests;
    this.#states = states;
  }

  terms(): Term[] {
    return [...new Set(movesOf(this.#rests).map((move) => move.leaf))];
  }

  follow(terms: readonly Term[]): ContentState {
    return this.#states.get(
      after(movesOf(this.#rests).filter((move) => terms.includes(move.leaf))),
    );
  }
}

interface AllGroup {
  readonly terms: readonly Term[];
  readonly required: readonly boolean[];
  readonly optional: boolean;
  readonly states: Map<string, AllState>;
}

class AllState extends ContentState {
  readonly #group: AllGroup;
  /** For each term, `x` once it was seen and `-` until then. */
  readonly #seen: string;

  constructor(group: AllGroup, seen: string) {
    const complete = group.required.every((required, i) => !required || seen[i] === 'x');
    const shared = group.states.size < CACHED_ALTERNATIVES;
    super(complete || (group.optional && !seen.includes('x')), shared);
    this.#group = group;
    this.#seen = seen;
    if (shared) group.states.set(seen, this);
  }

  terms(): Term[] {
    return this.#group.terms.filter((_, i) => this.#seen[i] === '-');
  }

  /** The terms that are yet to come before the content may end. */
  missing(): Term[] {
    return this.#group.terms.filter((_, i) => this.#seen[i] === '-' && this.#group.required[i]);
  }

  follow(terms: readonly Term[]): ContentState {
    const i = this.#group.terms.indexOf(terms[0]!);
    const seen = `${this.#seen.slice(0, i)}x${this.#seen.slice(i + 1)}`;
    return this.#group.states.get(seen) ?? new AllState(this.#group, seen);
  }
}

function termOf(model: XsdModel, particle: Particle): Term {
  const ids = particle.kind === 'element' ? substitutes(model, particle.element) : [];
  return {
    elements: new Map(ids.map((id) => [keyOfName(model.elements[id]!), id])),
    wildcard: particle.kind === 'any' ? particle.wildcard : undefined,
  };
}

/** The state before an element's first child. States are built as input reaches them. */
export function startOf(model: XsdModel, root: Particle | undefined): ContentState {
  if (root?.kind === 'all') {
    const terms = root.particles.map((particle) => termOf(model, particle));
    const required = root.particles.map((particle) => particle.min > 0);
    const group = {
      terms,
      required,
      optional: root.min === 0,
      states: new Map<string, AllState>(),
    };
    return new AllState(group, '-'.repeat(terms.length));
  }
  const build = new ExpressionBuilder<Term>();
  const translate = (particle: Particle): Expression<Term> => {
    const term =
      'particles' in particle
        ? build[particle.kind === 'choice' ? 'choice' : 'sequence'](
            particle.particles.map(translate),
          )
        : build.leaf(termOf(model, particle));
    return build.repeat(term, particle.min, maxOf(particle));
  };
  const states: StateCache<Term, OrderedState> = new StateCache(
    CACHED_ALTERNATIVES,
    (rests, shared) => new OrderedState(rests, shared, states),
  );
  return states.get([root && begin(translate(root))]);
}

/** How many states are searched for a way to go on after a fault. */
const SEARCHED_STATES = 200;

const searches = /* @__PURE__ */ new WeakMap<ContentState, Map<string, Transition | undefined>>();

/** The nearest later state that takes a declared child, as if what lies between had been there. */
export function skipTo(
  from: ContentState,
  namespace: string,
  localName: string,
): Transition | undefined {
  const known = searches.get(from) ?? new Map<string, Transition | undefined>();
  const key = nameKey(namespace, localName);
  if (!known.has(key)) searches.set(from, known.set(key, search(from, namespace, localName)));
  return known.get(key);
}

function search(from: ContentState, namespace: string, localName: string): Transition | undefined {
  if (from instanceof AllState) return undefined;
  const seen = new Set([from]);
  for (const state of seen) {
    const transition = state.step(namespace, localName);
    if (transition && !transition.wildcard) return transition;
    for (const term of state.terms()) {
      if (seen.size < SEARCHED_STATES) seen.add(state.follow([term]));
    }
  }
  return undefined;
}

/** What to ask for when content ends too soon. */
export const neededAt = (state: ContentState): Term[] =>
  state instanceof AllState ? state.missing() : state.terms();
