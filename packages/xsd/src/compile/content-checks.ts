// The rules that a content model must meet as a whole (part 1, 3.8.6 and 3.9.6).
import { CodecError } from '@x/bitstream';
import {
  startOf,
  type ContentState,
  type Term,
  type Transition,
} from '../automaton/content-model.js';
import {
  allows,
  ANY_TYPE,
  derivesFrom,
  describeType,
  keyOfName,
  leavesOf,
  nameOfKey,
  substitutes,
} from '../components.js';
import type { ComplexType, ExpandedName, Particle } from '../model.js';
import type { Context } from './context.js';
import type { Node } from './syntax.js';
import { keepsFixed } from './value-constraint.js';
import { isWeaker, overlap } from './wildcard.js';

/** The states that one check visits, at most. A fault beyond them goes unreported. */
const VISITED_STATES = 2000;
/** A wide model gets fewer states, since each costs the square of the width. */
const stateBudget = (particle: Particle | undefined): number =>
  Math.min(VISITED_STATES, Math.ceil(2e7 / (particle ? leavesOf(particle).length : 0) ** 2));

/** Large counts decide ambiguity as small ones do: by whether they are exact. */
function withSmallCounts(particle: Particle): Particle {
  const { min, max } = particle;
  const small = Math.min(min, 3);
  const counts =
    max === 'unbounded'
      ? { min: small }
      : { min: small, max: Math.min(max, small + Math.min(max - min, 2)) };
  if (!('particles' in particle)) return { ...particle, ...counts };
  return { ...particle, ...counts, particles: particle.particles.map(withSmallCounts) };
}

/** A child that two of `terms` match, in words. */
function contested(terms: readonly Term[]): string | undefined {
  const wildcards = terms.flatMap((term) => term.wildcard ?? []);
  const names = new Set<string>();
  for (const key of terms.flatMap((term) => [...term.elements.keys()])) {
    const { namespace, localName } = nameOfKey(key);
    if (names.has(key) || wildcards.some((wildcard) => allows(wildcard, namespace)))
      return `<${localName}>`;
    names.add(key);
  }
  const clash = wildcards.some((a, i) => wildcards.slice(0, i).some((b) => overlap(a, b)));
  return clash ? 'an element that wildcards allow' : undefined;
}

/** Runs a search of an automaton. One that meets a limit finds nothing. */
function search(find: () => string | undefined): string | undefined {
  try {
    return find();
  } catch (error) {
    if (error instanceof CodecError && error.code === 'limit') return undefined;
    throw error;
  }
}

/** Element Declarations Consistent, and Unique Particle Attribution. */
export function checkContentModel(context: Context, node: Node, particle: Particle): void {
  const { model } = context;
  const types = new Map<string, number>();
  let mayClash = false;
  for (const leaf of leavesOf(particle)) {
    if (leaf.kind === 'any') mayClash = true;
    for (const id of leaf.kind === 'element' ? substitutes(model, leaf.element) : []) {
      const element = model.elements[id]!;
      const other = types.get(keyOfName(element));
      mayClash ||= other !== undefined;
      types.set(keyOfName(element), element.type);
      if (other === undefined || other === element.type) continue;
      context.report(
        node,
        `two elements named "${element.localName}" in one content model have different types`,
      );
      return;
    }
  }
  if (!mayClash) return;
  const child = search(() => {
    const seen = new Set([startOf(model, withSmallCounts(particle))]);
    const budget = stateBudget(particle);
    for (const state of seen) {
      const terms = state.terms();
      const found = contested(terms);
      if (found || particle.kind === 'all') return found;
      for (const term of terms) if (seen.size < budget) seen.add(state.follow([term]));
    }
    return undefined;
  });
  if (child)
    context.reportLoose(
      node,
      `the content model is ambiguous: ${child} can match two particles (Unique Particle Attribution)`,
    );
}

/** Stands for the names and the namespaces that the schema does not mention. */
const OTHER = '*';

function candidates(term: Term, baseTerms: readonly Term[]): ExpandedName[] {
  const { wildcard } = term;
  if (!wildcard) return [...term.elements.keys()].map(nameOfKey);
  const mentioned = [term, ...baseTerms].flatMap((other) => other.wildcard?.namespaces ?? []);
  return [...new Set([OTHER, ...mentioned])]
    .filter((namespace) => allows(wildcard, namespace))
    .map((namespace) => ({ namespace, localName: OTHER }));
}

function stepFault(context: Context, own: Transition, inherited: Transition): string | undefined {
  const { model } = context;
  if (inherited.wildcard) {
    const [anything] = leavesOf((model.types[ANY_TYPE] as ComplexType).particle!);
    const urType = anything?.kind === 'any' ? anything.wildcard : undefined;
    const weaker =
      own.wildcard && inherited.wildcard !== urType && isWeaker(own.wildcard, inherited.wildcard);
    return weaker
      ? `a wildcard is ${own.wildcard.process}, where the base's is ${inherited.wildcard.process}`
      : undefined;
  }
  if (own.element === inherited.element || own.element < 0) return undefined;
  const element = model.elements[own.element]!;
  const base = model.elements[inherited.element]!;
  const name = `<${element.localName}>`;
  if (element.nillable && !base.nillable) return `${name} is not nillable in the base`;
  if (base.block?.some((word) => !element.block?.includes(word)))
    return `${name} blocks less than in the base`;
  if (!derivesFrom(model, element.type, base.type, ['extension'])) {
    return `${name} needs a type that restricts ${describeType(model, base.type)}`;
  }
  return keepsFixed(context, base.type, element.value, base.value)
    ? undefined
    : `${name} is fixed at "${base.value!.text}" in the base`;
}

/**
 * Checks that the base accepts whatever a restriction does. XSD 1.0 approximates this by the shape
 * of the two models, and so refuses some true restrictions, which pass here as they do in XSD 1.1.
 */
export function checkRestriction(
  context: Context,
  node: Node,
  particle: Particle | undefined,
  baseParticle: Particle | undefined,
  baseName: string,
): void {
  const { model } = context;
  const fault = search(() => {
    const queue: [ContentState, ContentState][] = [
      [startOf(model, particle), startOf(model, baseParticle)],
    ];
    const seen = new Map<ContentState, Set<ContentState>>();
    const budget = stateBudget(particle);
    for (const [state, base] of queue) {
      if (state.accepts && !base.accepts) return 'it may end where the base needs more';
      for (const { namespace, localName } of state
        .terms()
        .flatMap((term) => candidates(term, base.terms()))) {
        const own = state.step(namespace, localName)!;
        if (model.elements[own.element]?.abstract) continue;
        const inherited = base.step(namespace, localName);
        if (!inherited)
          return `it allows ${localName === OTHER ? 'a wildcard' : `<${localName}>`} where the base does not`;
        const found = stepFault(context, own, inherited);
        if (found) return found;
        const partners = seen.get(own.next) ?? new Set();
        if (partners.has(inherited.next) || queue.length >= budget) continue;
        seen.set(own.next, partners.add(inherited.next));
        queue.push([own.next, inherited.next]);
      }
    }
    return undefined;
  });
  if (fault)
    context.reportLoose(node, `the content does not restrict that of ${baseName}: ${fault}`);
}
