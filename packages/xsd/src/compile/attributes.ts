// Attribute declarations, uses and groups (part 1, 3.2, 3.5 and 3.6).
import { XSI_NAMESPACE } from '@x/xml';
import { allows, ANY_SIMPLE_TYPE, derivesFrom, describeType, keyOfName } from '../components.js';
import type { AttributeId, AttributeUse, SimpleType, Wildcard } from '../model.js';
import { declaredName, type Context } from './context.js';
import type { Node } from './syntax.js';
import { keepsFixed, readValueConstraint } from './value-constraint.js';
import { intersect, isSubset, readWildcard } from './wildcard.js';

export interface AttributeSet {
  /** By expanded name. */
  readonly uses: Map<string, AttributeUse>;
  readonly prohibited: Set<string>;
  wildcard: Wildcard | undefined;
}

export function declareAttribute(context: Context, node: Node): AttributeId {
  return (
    context.once(node, () => {
      const name = declaredName(node);
      const given = context.typeOf(node, 'type');
      const type = given !== undefined && context.simple(node, given) ? given : ANY_SIMPLE_TYPE;
      if (name.localName === 'xmlns') context.report(node, 'an attribute cannot be named xmlns');
      if (name.namespace === XSI_NAMESPACE)
        context.report(node, 'attributes cannot be declared in the xsi namespace');
      const value = readValueConstraint(context, node, type);
      return context.model.attributes.push({ ...name, type, ...value }) - 1;
    }) ?? 0
  );
}

/** Checks that a local declaration has either a name or a reference, and gives the reference. */
export function referenceOf(
  context: Context,
  node: Node,
  allowed: readonly string[],
): string | undefined {
  const { name, ref } = node.attributes;
  if (ref === undefined) {
    if (name === undefined) context.report(node, `<${node.source.name}> needs "name" or "ref"`);
    return undefined;
  }
  const extra = Object.keys(node.attributes).find(
    (key) => !['id', 'ref', ...allowed].includes(key),
  );
  if (extra) context.report(node, `"ref" and "${extra}" exclude each other`);
  if (node.children[0])
    context.report(node, `a reference cannot contain <${node.children[0].source.name}>`);
  return ref;
}

function readUse(context: Context, node: Node): AttributeUse | undefined {
  const { use = 'optional' } = node.attributes;
  if (node.attributes.default !== undefined && use !== 'optional') {
    context.report(node, `an attribute with a default cannot be ${use}`);
  }
  const ref = referenceOf(context, node, ['use', 'default', 'fixed']);
  // The xsi attributes are allowed everywhere, and have no declaration in the model.
  if (ref !== undefined && node.source.scope.resolveQName(ref)?.namespace === XSI_NAMESPACE)
    return undefined;
  const source = ref === undefined ? node : context.find(node, 'attribute', ref);
  if (!source) return undefined;
  const attribute = declareAttribute(context, source);
  const declaration = context.model.attributes[attribute];
  if (!declaration) return undefined;
  const own =
    ref === undefined ? undefined : readValueConstraint(context, node, declaration.type).value;
  if (own) {
    context.checks.push(() => {
      if (keepsFixed(context, declaration.type, own, declaration.value)) return;
      context.report(node, `the declaration fixes this attribute at "${declaration.value!.text}"`);
    });
  }
  const value = own ?? declaration.value;
  return { attribute, required: use === 'required', ...(value && { value }) };
}

export function addUse(
  context: Context,
  node: Node,
  uses: AttributeSet['uses'],
  use: AttributeUse,
): void {
  const declaration = context.model.attributes[use.attribute]!;
  const other = uses.get(keyOfName(declaration));
  if (!other) uses.set(keyOfName(declaration), use);
  else if (other !== use)
    context.report(node, `the attribute "${declaration.localName}" is declared twice`);
}

/** The attributes that `parent`'s children declare, directly or through groups. */
export function readAttributes(context: Context, parent: Node): AttributeSet {
  const set: AttributeSet = { uses: new Map(), prohibited: new Set(), wildcard: undefined };
  for (const node of parent.children) {
    if (node.kind === 'attribute') {
      const use = readUse(context, node);
      if (!use) continue;
      if (node.attributes.use !== 'prohibited') addUse(context, node, set.uses, use);
      else set.prohibited.add(keyOfName(context.model.attributes[use.attribute]!));
    } else if (node.kind === 'attributeGroup') {
      const source = context.find(node, 'attributeGroup', node.attributes.ref!);
      const group = source && attributeGroup(context, source);
      if (!group) continue;
      for (const use of group.uses.values()) addUse(context, node, set.uses, use);
      if (group.wildcard)
        set.wildcard = set.wildcard ? intersect(set.wildcard, group.wildcard) : group.wildcard;
    } else if (node.kind === 'anyAttribute') {
      const own = readWildcard(node);
      set.wildcard = set.wildcard ? intersect(own, set.wildcard) : own;
    }
  }
  return set;
}

export function attributeGroup(context: Context, node: Node): AttributeSet | undefined {
  return context.once(node, () => {
    const set = readAttributes(context, node);
    context.checks.push(() => {
      checkOneId(context, node, [...set.uses.values()]);
    });
    return set;
  });
}

export function checkOneId(context: Context, node: Node, uses: readonly AttributeUse[]): void {
  const ids = uses
    .map((use) => context.model.attributes[use.attribute]!)
    .filter(({ type }) => (context.type(type) as SimpleType).builtin === 'ID');
  if (ids.length < 2) return;
  context.report(
    node,
    `only one attribute may be an xs:ID, not ${ids.map((id) => id.localName).join(' and ')}`,
  );
}

/** Derivation Valid (Restriction, Complex), clauses 2 to 4. */
export function checkAttributeRestriction(
  context: Context,
  node: Node,
  derived: AttributeSet,
  base: AttributeSet,
): void {
  const { model } = context;
  for (const [key, use] of derived.uses) {
    const { namespace, localName, type } = model.attributes[use.attribute]!;
    const fault = (text: string): void => {
      context.report(node, `the attribute "${localName}" ${text}`);
    };
    const inherited = base.uses.get(key);
    if (!inherited) {
      if (!base.wildcard || !allows(base.wildcard, namespace)) fault('is not allowed by the base');
      continue;
    }
    const baseType = model.attributes[inherited.attribute]!.type;
    if (inherited.required && !use.required) fault('is required in the base, and must stay so');
    if (!derivesFrom(model, type, baseType))
      fault(`needs a type derived from ${describeType(model, baseType)}`);
    else if (!keepsFixed(context, baseType, use.value, inherited.value))
      fault(`is fixed at "${inherited.value!.text}" in the base`);
  }
  for (const [key, use] of base.uses) {
    if (!use.required || derived.uses.has(key)) continue;
    context.report(node, `the attribute "${key}" is required in the base, and cannot be left out`);
  }
  if (derived.wildcard && !(base.wildcard && isSubset(derived.wildcard, base.wildcard))) {
    context.report(node, 'the attribute wildcard allows more than the base does');
  }
}
