// Particles, model groups and their definitions (part 1, 3.7 to 3.9).
import type { Particle } from '../model.js';
import { referenceOf } from './attributes.js';
import type { Context } from './context.js';
import type { Elements } from './elements.js';
import type { Node } from './syntax.js';
import { readWildcard } from './wildcard.js';

/** One content model with its groups written out, at most. Groups can multiply as entities do. */
const MAX_PARTICLES = 50_000;
const MAX_DEPTH = 400;

const count = (text = '1'): number => Math.min(Math.abs(Number(text)), Number.MAX_SAFE_INTEGER);

export class Particles {
  readonly #context: Context;
  readonly #elements: Elements;
  readonly #sizes = new WeakMap<Particle[], { size: number; depth: number }>();
  #depth = 0;

  constructor(context: Context, elements: Elements) {
    this.#context = context;
    this.#elements = elements;
  }

  /** The model group that a top-level `<group>` names. */
  group(node: Node): Particle | undefined {
    return this.#context.once(node, () => this.read(node.children[0]!));
  }

  /** The particle of `node`; none when its `maxOccurs` is 0, or after a fault. */
  read(node: Node): Particle | undefined {
    const { minOccurs, maxOccurs } = node.attributes;
    const min = count(minOccurs);
    const max = maxOccurs === 'unbounded' ? maxOccurs : count(maxOccurs);
    if (max !== 'unbounded' && min > max)
      this.#context.report(node, `minOccurs ${min} is above maxOccurs ${max}`);
    if (this.#depth >= MAX_DEPTH) {
      this.#context.report(node, `groups nest over ${MAX_DEPTH} levels deep here`);
      return undefined;
    }
    this.#depth++;
    const particle = this.#term(node, min, max);
    this.#depth--;
    const single = max === 0 || max === 1;
    if (particle?.kind === 'all') {
      const nested = node.parent?.kind === 'sequence' || node.parent?.kind === 'choice';
      if (nested) this.#context.report(node, 'an <all> group must be the whole of a content model');
      if (max !== 1) this.#context.report(node, 'an <all> group must have maxOccurs 1');
    } else if (node.parent?.kind === 'all' && !single) {
      this.#context.report(node, 'an element in <all> may occur once at most');
    }
    return max === 0 ? undefined : particle;
  }

  #term(node: Node, min: number, max: Particle['max']): Particle | undefined {
    const context = this.#context;
    switch (node.kind) {
      case 'any':
        return { kind: 'any', min, max, wildcard: readWildcard(node) };
      case 'element': {
        const ref = referenceOf(context, node, ['minOccurs', 'maxOccurs']);
        const source = ref === undefined ? node : context.find(node, 'element', ref);
        const element = source && this.#elements.declare(source);
        return element === undefined ? undefined : { kind: 'element', min, max, element };
      }
      case 'group': {
        const source = context.find(node, 'group', node.attributes.ref!);
        const group = source && this.group(source);
        return group && { ...group, min, max };
      }
      default: {
        const kind = node.kind as 'sequence' | 'choice' | 'all';
        const particles = node.children.flatMap((child) => this.read(child) ?? []);
        // A choice of nothing cannot be met, which is not what maxOccurs="0" on every branch means.
        if (particles.length === 0 && node.children.length > 0 && kind === 'choice')
          return { kind: 'sequence', min, max, particles };
        return { kind, min, max, particles: this.bounded(node, particles) };
      }
    }
  }

  /** `particles`, unless they are too many or too deep when written out. */
  bounded(node: Node, particles: Particle[]): Particle[] {
    let [size, depth] = [particles.length, 1];
    for (const particle of particles) {
      const inner = 'particles' in particle ? this.#sizes.get(particle.particles) : undefined;
      size += inner?.size ?? 0;
      depth = Math.max(depth, 1 + (inner?.depth ?? 0));
    }
    this.#sizes.set(particles, { size, depth });
    if (size <= MAX_PARTICLES && depth <= MAX_DEPTH) return particles;
    this.#context.report(
      node,
      `this content model has over ${MAX_PARTICLES} particles or ${MAX_DEPTH} levels once its groups are written out`,
    );
    return [];
  }
}
