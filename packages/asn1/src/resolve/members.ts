import { Fault } from '../diagnostics.js';
import { suggest } from '../runtime/suggest.js';
import type { ComponentSyntax, StructureSyntax } from '../syntax/ast.js';
import type { Token } from '../syntax/lexer.js';
import { lazy, type Lazy } from './lazy.js';
import type { Member, Members, Scope } from './meaning.js';
import { applyTag, checkDistinctTags, isParameter } from './tags.js';
import { resolveType } from './types.js';
import { checkAssignedValue } from './value-check.js';
import { resolveValue } from './values.js';

export function findMember(members: readonly Member[], name: Token): Member {
  const member = members.find((candidate) => candidate.name === name.text);
  if (member) return member;
  const hint = suggest(
    name.text,
    members.map((candidate) => candidate.name),
  );
  throw new Fault(name, `there is no component ${name.text}${hint}`);
}

function resolveMember(scope: Scope, syntax: ComponentSyntax): Member {
  const { at, optional, addition, grouped, default: written } = syntax;
  const type = lazy(scope, at, () => resolveType(scope, syntax.type));
  const fallback =
    written &&
    lazy(scope, at, () => {
      const value = resolveValue(scope, type(), written);
      checkAssignedValue(scope, written.at, type(), value);
      return value;
    });
  return { at, name: at.text, type, optional, default: fallback, addition, grouped };
}

/** X.680 25.5: the root components of another type. */
function includeMembers(
  scope: Scope,
  kind: StructureSyntax['kind'],
  syntax: ComponentSyntax,
): Member[] {
  const { body } = resolveType(scope, syntax.type);
  if (body.kind !== kind) {
    throw new Fault(syntax.type.at, `COMPONENTS OF needs a ${kind.toUpperCase()} here`);
  }
  const root = body.members().list.filter((member) => member.addition === undefined);
  return root.map((member) => ({ ...member, at: syntax.at, grouped: syntax.grouped }));
}

function expand(scope: Scope, syntax: StructureSyntax, self: Lazy<Members>): Members {
  const list: Member[] = [];
  const parameters = new Set<Member>();
  let insertionPoint = syntax.insertionPoint === 0 ? 0 : undefined;
  let addition = -1;
  syntax.components.forEach((component, i) => {
    const inner = {
      ...scope,
      frame: { outer: scope.frame, members: self, through: component.at.text },
    };
    const members = component.componentsOf
      ? includeMembers(scope, syntax.kind, component)
      : [resolveMember(inner, component)];
    if (!component.componentsOf && isParameter(scope, component.type)) parameters.add(members[0]!);
    if (component.grouped && component.addition !== syntax.components[i - 1]?.addition) addition++;
    for (const member of members) {
      if (component.addition !== undefined)
        member.addition = component.grouped ? addition : ++addition;
      list.push(member);
    }
    if (i + 1 === syntax.insertionPoint) insertionPoint = list.length;
  });
  if (scope.module.syntax.extensibilityImplied) insertionPoint ??= list.length;

  // X.680 25.3, 25.7: one written tag turns automatic tagging off, and the root is numbered first.
  const isTagged = (c: ComponentSyntax): boolean => !c.componentsOf && c.type.kind === 'tagged';
  if (scope.module.syntax.tagging === 'AUTOMATIC' && !syntax.components.some(isTagged)) {
    const inOrder = list.toSorted((a, b) => (a.addition ?? -1) - (b.addition ?? -1));
    inOrder.forEach((member, number) => {
      const untagged = member.type;
      member.type = lazy(scope, member.at, () =>
        applyTag(untagged(), [2, number], parameters.has(member)),
      );
    });
  } else {
    lazy(scope, syntax.at, () => {
      checkDistinctTags(scope, syntax.kind, list);
    });
  }
  return { list, insertionPoint };
}

export function resolveMembers(scope: Scope, syntax: StructureSyntax): Lazy<Members> {
  const self: Lazy<Members> = lazy(scope, syntax.at, () => {
    const members = expand(scope, syntax, self);
    const names = new Set<string>();
    for (const { name, at } of members.list) {
      if (names.has(name)) scope.compilation.reporter.error(at, `two components are named ${name}`);
      names.add(name);
    }
    if (syntax.kind === 'choice' && !members.list.some((member) => member.addition === undefined)) {
      throw new Fault(syntax.at, 'a CHOICE needs at least one alternative before "..."');
    }
    return members;
  });
  return self;
}
