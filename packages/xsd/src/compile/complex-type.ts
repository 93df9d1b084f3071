// Complex type definitions (part 1, 3.4).
import {
  ANY_SIMPLE_TYPE,
  ANY_TYPE,
  derivesFrom,
  describeType,
  isEmptiable,
  keyOfName,
} from '../components.js';
import type { ComplexType, Particle, SimpleType, TypeId } from '../model.js';
import {
  addUse,
  checkAttributeRestriction,
  checkOneId,
  readAttributes,
  type AttributeSet,
} from './attributes.js';
import { checkContentModel, checkRestriction } from './content-checks.js';
import type { Context } from './context.js';
import type { Particles } from './particles.js';
import { restrictSimple } from './simple-type.js';
import { childOf, FACETS, isTrue, type Node } from './syntax.js';
import { isWeaker, unite } from './wildcard.js';

type Content = Pick<ComplexType, 'content' | 'simpleType' | 'particle'>;

const contentOf = ({ content, simpleType, particle }: ComplexType): Content => ({
  content,
  ...(simpleType !== undefined && { simpleType }),
  ...(particle && { particle }),
});

function simpleContent(context: Context, step: Node, baseId: TypeId): Content {
  const base = context.type(baseId);
  const baseName = describeType(context.model, baseId);
  const refuse = (message: string): Content => {
    context.report(step, message);
    return { content: 'simple', simpleType: ANY_SIMPLE_TYPE };
  };
  if (base.kind === 'simple') {
    if (step.kind === 'extension') return { content: 'simple', simpleType: baseId };
    return refuse(`simple content can extend the simple type ${baseName}, but not restrict it`);
  }
  const inline = childOf(step, 'simpleType');
  const start = inline ? context.typeId(inline) : base.simpleType;
  const open = base.content === 'mixed' && (!base.particle || isEmptiable(base.particle));
  if (start === undefined || (base.content !== 'simple' && !open)) {
    return refuse(`${baseName} does not have simple content`);
  }
  context.type(start);
  if (base.simpleType !== undefined && !derivesFrom(context.model, start, base.simpleType)) {
    return refuse(`the simple type must be derived from the content of ${baseName}`);
  }
  if (!childOf(step, ...FACETS)) return { content: 'simple', simpleType: start };
  const { types } = context.model;
  const simpleType = types.push(types[start] as SimpleType) - 1;
  types[simpleType] = restrictSimple(context, step, start, simpleType);
  return { content: 'simple', simpleType };
}

function complexContent(
  context: Context,
  particles: Particles,
  step: Node,
  baseId: TypeId,
  mixed: boolean,
): Content {
  const group = childOf(step, 'group', 'all', 'choice', 'sequence');
  const read = group && particles.read(group);
  const bare =
    group?.kind !== 'group' &&
    group?.children.length === 0 &&
    (group.kind !== 'choice' || read?.min === 0);
  const own = bare ? undefined : read;
  const content = mixed ? 'mixed' : own ? 'elements' : 'empty';
  const explicit: Content = { content, ...(own && { particle: own }) };
  const base = context.type(baseId);
  const baseName = describeType(context.model, baseId);
  if (base.kind === 'simple') {
    context.report(step, `complex content cannot be derived from the simple type ${baseName}`);
    return explicit;
  }
  if (step.kind !== 'extension') {
    if (baseId !== ANY_TYPE)
      context.checks.push(() => {
        checkContentRestriction(context, step, explicit, base, baseName);
      });
    return explicit;
  }
  if (content === 'empty') return contentOf(base);
  if (base.content === 'empty') return explicit;
  if (base.content !== content) {
    context.report(
      step,
      `${baseName} has ${base.content === 'elements' ? 'element-only' : base.content} content, and so must its extension`,
    );
  }
  if (!own || !base.particle) return { ...contentOf(base), ...explicit };
  if (own.kind === 'all' || base.particle.kind === 'all') {
    context.report(
      step,
      'an <all> group must be the whole of a content model, so extension cannot add to one',
    );
  }
  const particle: Particle = {
    kind: 'sequence',
    min: 1,
    max: 1,
    particles: particles.bounded(step, [base.particle, own]),
  };
  return { content, particle };
}

function checkContentRestriction(
  context: Context,
  step: Node,
  own: Content,
  base: ComplexType,
  baseName: string,
): void {
  if (base.content === 'simple')
    context.report(
      step,
      `${baseName} has simple content, so its restriction needs <simpleContent>`,
    );
  else if (own.content === 'mixed' && base.content !== 'mixed')
    context.report(step, `${baseName} is not mixed, so its restriction cannot be`);
  else checkRestriction(context, step, own.particle, base.particle, baseName);
}

function attributesOf(context: Context, step: Node, baseId: TypeId): AttributeSet {
  const own = readAttributes(context, step);
  const type = context.type(baseId);
  if (type.kind === 'simple') return own;
  const inherited = type.attributes.map(
    (use) => [keyOfName(context.model.attributes[use.attribute]!), use] as const,
  );
  const base: AttributeSet = {
    uses: new Map(inherited),
    prohibited: new Set(),
    wildcard: type.anyAttribute,
  };
  if (step.kind === 'extension') {
    for (const use of own.uses.values()) addUse(context, step, base.uses, use);
    if (own.wildcard)
      base.wildcard = base.wildcard ? unite(own.wildcard, base.wildcard) : own.wildcard;
    return base;
  }
  const kept = inherited.filter(([key]) => !own.prohibited.has(key));
  const derived = { ...own, uses: new Map([...kept, ...own.uses]) };
  if (baseId === ANY_TYPE) return derived;
  if (own.wildcard && base.wildcard && isWeaker(own.wildcard, base.wildcard)) {
    context.report(
      step,
      `the attribute wildcard is ${own.wildcard.process}, but the base's is ${base.wildcard.process}`,
    );
  }
  context.checks.push(() => {
    checkAttributeRestriction(context, step, derived, base);
  });
  return derived;
}

export function defineComplexType(context: Context, particles: Particles, node: Node): ComplexType {
  const wrapper = childOf(node, 'simpleContent', 'complexContent');
  const step = wrapper?.children[0] ?? node;
  const derivation = step.kind === 'extension' ? 'extension' : 'restriction';
  const named = wrapper ? context.namedType(step, step.attributes.base!) : ANY_TYPE;
  const base = named ?? (wrapper?.kind === 'simpleContent' ? ANY_SIMPLE_TYPE : ANY_TYPE);
  const mixed = isTrue(wrapper?.attributes.mixed ?? node.attributes.mixed);
  context.checkNotFinal(step, base, derivation);
  let content: Content = { content: 'empty' };
  if (wrapper?.kind !== 'simpleContent') {
    const from = named === undefined ? { ...step, kind: 'restriction' } : step;
    content = complexContent(context, particles, from, base, mixed);
  } else if (named !== undefined) content = simpleContent(context, step, base);
  const { uses, wildcard } = attributesOf(context, step, base);
  const block = context.derivations(node, 'block', ['extension', 'restriction']);
  const type: ComplexType = {
    kind: 'complex',
    ...context.typeName(node),
    base,
    derivation,
    ...(isTrue(node.attributes.abstract) && { abstract: true }),
    ...(block.length > 0 && { block }),
    ...content,
    attributes: [...uses.values()],
    ...(wildcard && { anyAttribute: wildcard }),
  };
  context.checks.push(() => {
    checkOneId(context, node, type.attributes);
    if (type.particle) checkContentModel(context, node, type.particle);
  });
  return type;
}
