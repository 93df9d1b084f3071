// Simple type definitions (part 1, 3.14).
import { ANY_SIMPLE_TYPE, describeType } from '../components.js';
import { itemsOf } from '../datatype/white-space.js';
import type { SimpleType, TypeId } from '../model.js';
import type { Context } from './context.js';
import { restrictFacets } from './facets.js';
import type { Node } from './syntax.js';

/** The type `id`, which restricts `base` by the facets in `node`. */
export function restrictSimple(context: Context, node: Node, base: TypeId, id: TypeId): SimpleType {
  const { variety, builtin, primitive, itemType, memberTypes } = context.type(base) as SimpleType;
  return {
    kind: 'simple',
    base,
    variety,
    builtin,
    primitive,
    ...(itemType !== undefined && { itemType }),
    ...(memberTypes && { memberTypes }),
    facets: restrictFacets(context, node, base, id),
  };
}

function hasList(context: Context, id: TypeId): boolean {
  const { variety, memberTypes = [] } = context.type(id) as SimpleType;
  return variety === 'list' || memberTypes.some((member) => hasList(context, member));
}

/** The members of a union, those of nested unions included, at most. */
const MAX_MEMBERS = 1000;

function countMembers(context: Context, ids: readonly TypeId[]): number {
  const parts = ids.map((id) => (context.type(id) as SimpleType).memberTypes ?? []);
  return parts.reduce((count, members) => count + 1 + countMembers(context, members), 0);
}

export function defineSimpleType(context: Context, node: Node, id: TypeId): SimpleType {
  const step = node.children[0]!;
  const method = step.kind as 'restriction' | 'list' | 'union';
  const usable = (part: TypeId | undefined): part is TypeId => {
    if (part === undefined || !context.simple(step, part)) return false;
    context.checkNotFinal(step, part, method);
    // A type that is still being built stands as anySimpleType, and the cycle has been reported.
    return part === ANY_SIMPLE_TYPE || context.type(part) !== context.type(ANY_SIMPLE_TYPE);
  };
  const common: SimpleType = {
    kind: 'simple',
    ...context.typeName(node),
    base: ANY_SIMPLE_TYPE,
    variety: 'atomic',
    builtin: 'anySimpleType',
    primitive: 'anySimpleType',
    facets: { whiteSpace: 'preserve' },
  };

  if (method === 'union') {
    const named = itemsOf(step.attributes.memberTypes ?? '').map((name) =>
      context.namedType(step, name),
    );
    const members = [...named, ...step.children.map((child) => context.typeId(child))];
    if (members.length === 0) context.report(step, 'a union needs at least one member type');
    const memberTypes = members.filter(usable);
    if (countMembers(context, memberTypes) <= MAX_MEMBERS)
      return { ...common, variety: 'union', memberTypes };
    context.report(step, `the union has over ${MAX_MEMBERS} members, nested ones included`);
    return common;
  }
  const attribute = method === 'list' ? 'itemType' : 'base';
  if (step.attributes[attribute] === undefined && step.children[0]?.kind !== 'simpleType') {
    context.report(step, `<${step.source.name}> needs "${attribute}" or a simple type of its own`);
  }
  const part = context.typeOf(step, attribute);
  if (!usable(part)) return common;
  if (part === ANY_SIMPLE_TYPE)
    context.report(step, `xs:anySimpleType cannot be the ${attribute} of a simple type`);
  if (method === 'restriction') return { ...common, ...restrictSimple(context, step, part, id) };
  if (hasList(context, part)) {
    context.report(
      step,
      `the items of a list cannot be lists, as ${describeType(context.model, part)} is`,
    );
  }
  return { ...common, variety: 'list', itemType: part, facets: { whiteSpace: 'collapse' } };
}
