import { rulesByOid } from '../builtins.js';
import { Fault } from '../diagnostics.js';
import { hull } from '../ranges.js';
import type { ConstraintSyntax } from '../syntax/ast.js';
import type { Token } from '../syntax/lexer.js';
import { allOf } from './checks.js';
import { evaluateElements, intersectSubtypes, singleValue, uniteSubtypes } from './elements.js';
import { lazy } from './lazy.js';
import type { Meaning, Scope, Subtype, TypeNode } from './meaning.js';
import { resolveTable } from './tables.js';
import { OBJECT_IDENTIFIER, resolveType } from './types.js';
import { resolveValue } from './values.js';

/**
 * Serial application. The parent loses its extensibility and its additions, even to a constraint
 * that PER does not see (X.680 50.11, X.691 10.3.18).
 */
function applyInSeries(parent: Subtype, next: Subtype): Subtype {
  const both = intersectSubtypes([parent, next]);
  const outer = parent.extensible
    ? parent.outer
    : parent.numbers?.length
      ? hull(parent.numbers)
      : undefined;
  return {
    ...both,
    check: allOf([parent.root, next.check]),
    extensible: next.extensible,
    outer: next.extensible ? outer : undefined,
    contents: parent.contents,
    table: next.table ?? parent.table,
  };
}

function applyContents(
  scope: Scope,
  type: TypeNode,
  syntax: ConstraintSyntax & { kind: 'contents' },
): Subtype['contents'] {
  if (type.body.kind !== 'bitString' && type.body.kind !== 'octetString') {
    throw new Fault(syntax.at, 'only a BIT STRING or an OCTET STRING has contents');
  }
  const { type: contained, encodedBy } = syntax;
  const oid = encodedBy && (resolveValue(scope, OBJECT_IDENTIFIER, encodedBy) as string);
  return {
    ...(contained && { type: lazy(scope, contained.at, () => resolveType(scope, contained)) }),
    ...(oid !== undefined && { encodedBy: rulesByOid.get(oid) ?? oid }),
  };
}

function apply(scope: Scope, type: TypeNode, syntax: ConstraintSyntax): Subtype {
  const parent = type.subtype?.() ?? {};
  switch (syntax.kind) {
    case 'contents':
      return { ...parent, contents: applyContents(scope, type, syntax) };
    case 'table':
      return { ...parent, table: resolveTable(scope, type, syntax) };
    case 'userDefined':
      return applyInSeries(parent, {});
    case 'sets': {
      const next = evaluateElements(scope, type, syntax);
      const subtype = type.subtype ? applyInSeries(parent, next) : next;
      if (subtype.numbers?.length === 0)
        throw new Fault(syntax.at, 'this constraint permits no value');
      return subtype;
    }
  }
}

export function constrain(scope: Scope, type: TypeNode, syntax: ConstraintSyntax): TypeNode {
  return { ...type, subtype: lazy(scope, syntax.at, () => apply(scope, type, syntax)) };
}

/** The value set that a field takes across a set of objects (X.681 15.5). */
export function restrictToValues(
  scope: Scope,
  at: Token,
  type: TypeNode,
  settings: Meaning[],
): TypeNode {
  const subtypeOf = (setting: Meaning): Subtype =>
    setting.is === 'value'
      ? singleValue(type, setting.value)
      : setting.is === 'type'
        ? (setting.subtype?.() ?? {})
        : {};
  if (settings.length === 0) return type;
  const subtype = (): Subtype =>
    applyInSeries(type.subtype?.() ?? {}, uniteSubtypes(settings.map(subtypeOf)));
  return { ...type, subtype: lazy(scope, at, subtype) };
}
