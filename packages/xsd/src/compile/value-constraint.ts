import { describeValue } from '@x/bitstream';
import { isEmptiable, valueTypeOf } from '../components.js';
import type { SimpleType, TypeId, ValueConstraint } from '../model.js';
import type { Context } from './context.js';
import type { Node } from './syntax.js';

/** Reads `default` or `fixed`, and checks it once the types are built (part 1, 3.2.6 and 3.3.6). */
export function readValueConstraint(
  context: Context,
  node: Node,
  typeId: TypeId,
): { value?: ValueConstraint } {
  const { default: fallback, fixed } = node.attributes;
  const text = fixed ?? fallback;
  if (text === undefined) return {};
  if (fixed !== undefined && fallback !== undefined)
    context.report(node, '"default" and "fixed" exclude each other');
  const value: ValueConstraint = { text, fixed: fixed !== undefined };
  const what = value.fixed ? 'a fixed value' : 'a default';
  context.valueChecks.push(() => {
    const type = context.type(typeId);
    const simple = valueTypeOf(context.model, typeId);
    if (simple === undefined) {
      if (
        type.kind === 'complex' &&
        type.content === 'mixed' &&
        (!type.particle || isEmptiable(type.particle))
      )
        return;
      context.report(node, `${what} needs simple content, or mixed content that may be empty`);
    } else if ((context.type(simple) as SimpleType).builtin === 'ID') {
      context.report(node, `an xs:ID cannot have ${what}`);
    } else {
      Object.assign(value, context.literal(node, text, simple));
      const expected = context.datatypes.of(simple).check(text, node.source.scope);
      if (expected) context.report(node, `${what} must be ${expected}, not ${describeValue(text)}`);
    }
  });
  return { value };
}

/** Whether `value` keeps what `base` fixes, if it fixes anything. */
export function keepsFixed(
  context: Context,
  type: TypeId,
  value?: ValueConstraint,
  base?: ValueConstraint,
): boolean {
  if (!base?.fixed) return true;
  if (!value?.fixed) return false;
  const simple = valueTypeOf(context.model, type);
  if (simple === undefined) return value.text === base.text;
  const datatype = context.datatypes.of(simple);
  return datatype.keyOfLiteral(value) === datatype.keyOfLiteral(base);
}
