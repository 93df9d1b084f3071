import { Fault } from '../diagnostics.js';
import type { Check } from '../model.js';
import { hull } from '../ranges.js';
import type { Elements } from '../syntax/ast.js';
import { allOf } from './checks.js';
import { evaluateInner } from './elements.js';
import type { Scope, Subtype, TypeNode } from './meaning.js';
import { findMember } from './members.js';
import { preludeType } from './prelude.js';

/** WITH COMPONENTS (X.680 51.8). */
export function evaluateComponents(
  scope: Scope,
  type: TypeNode,
  elements: Elements & { kind: 'components' },
): Subtype {
  const { at, partial, components } = elements;
  const isReal = type.body.kind === 'real';
  if (type.body.kind === 'time') return {};
  const { body } = isReal
    ? preludeType(scope, at, 'Real')
    : type.body.kind === 'external'
      ? type.body.value
      : type;
  if (!('members' in body))
    throw new Fault(at, 'WITH COMPONENTS applies only to SEQUENCE, SET and CHOICE');
  const { list } = body.members();
  const checks: Check[] = [];
  const parts: NonNullable<Subtype['parts']> = {};
  for (const { at: name, constraint, presence } of components) {
    if (body.builtin && name.text === 'data-value-descriptor') continue;
    const member = findMember(list, name);
    const { check, numbers, extensible } = evaluateInner(scope, member.type(), constraint);
    if (isReal && numbers?.length && !extensible) parts[member.name as 'base'] = hull(numbers);
    // A DEFAULT component is in every decoded value, so its presence says nothing.
    const isStated = (presence === 'PRESENT' || presence === 'ABSENT') && !member.default;
    if (!isStated && !check) continue;
    checks.push({
      kind: 'component',
      name: member.name,
      ...(isStated && { present: presence === 'PRESENT' }),
      ...(check && { check }),
    });
  }
  if (isReal) return { parts };
  for (const { name, optional, addition, default: fallback } of partial ? [] : list) {
    const canBeAbsent = body.kind === 'choice' || addition !== undefined || (optional && !fallback);
    if (canBeAbsent && !components.some((component) => component.at.text === name)) {
      checks.push({ kind: 'component', name, present: false });
    }
  }
  const check = allOf(checks);
  return { root: check, check };
}
