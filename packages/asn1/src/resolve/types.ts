import { stringFacts, timeFacts } from '../builtins.js';
import { Fault } from '../diagnostics.js';
import type { NamedNumber, StringName, TimeName } from '../model.js';
import type { TypeSyntax, ValueSyntax } from '../syntax/ast.js';
import type { Token } from '../syntax/lexer.js';
import { constrain } from './constraints.js';
import { lazy } from './lazy.js';
import type { Body, ObjectSetNode, Scope, StructureBody, TypeNode } from './meaning.js';
import { findMember, resolveMembers } from './members.js';
import { resolveEnumeration, resolveNamedNumbers } from './named-numbers.js';
import { resolveObjectSet } from './objects.js';
import { preludeType } from './prelude.js';
import { bindingId, expect, resolveReference } from './references.js';
import { resolveTagged } from './tags.js';

const universal = (tag: number, body: Body): TypeNode => ({ is: 'type', body, tags: [[0, tag]] });

export const INTEGER: TypeNode = universal(2, { kind: 'integer' });
export const OBJECT_IDENTIFIER: TypeNode = universal(6, { kind: 'oid' });

const KEYWORD_TYPES: ReadonlyMap<string, TypeNode> = new Map([
  ['BOOLEAN', universal(1, { kind: 'boolean' })],
  ['INTEGER', INTEGER],
  ['BIT STRING', universal(3, { kind: 'bitString' })],
  ['OCTET STRING', universal(4, { kind: 'octetString' })],
  ['NULL', universal(5, { kind: 'null' })],
  ['OBJECT IDENTIFIER', OBJECT_IDENTIFIER],
  ['REAL', universal(9, { kind: 'real' })],
  ['RELATIVE-OID', universal(13, { kind: 'relativeOid' })],
  ['ANY', { is: 'type', body: { kind: 'open' }, tags: [] }],
]);

/** A string or time type. */
export function builtinByName(name: string): TypeNode {
  if (Object.hasOwn(timeFacts, name)) {
    return universal(timeFacts[name as TimeName].tag, { kind: 'time', name: name as TimeName });
  }
  return universal(stringFacts[name as StringName].tag, {
    kind: 'string',
    name: name as StringName,
  });
}

function asBuiltin(type: TypeNode, builtin: NonNullable<StructureBody['builtin']>): TypeNode {
  return { ...type, body: { ...(type.body as StructureBody), builtin } };
}

function resolveBuiltin(
  scope: Scope,
  at: Token,
  name: string,
  named: NamedNumber[] | undefined,
): TypeNode {
  if (name === 'EMBEDDED PDV') return asBuiltin(preludeType(scope, at, 'EmbeddedPdv'), name);
  if (name === 'CHARACTER STRING')
    return asBuiltin(preludeType(scope, at, 'CharacterString'), name);
  if (name === 'EXTERNAL') {
    const value = preludeType(scope, at, 'External');
    return universal(8, { kind: 'external', value, wire: preludeType(scope, at, 'ExternalWire') });
  }
  const type = KEYWORD_TYPES.get(name)!;
  return named
    ? { ...type, body: { kind: name === 'INTEGER' ? 'integer' : 'bitString', named } }
    : type;
}

/** X.681 Annex C. */
function resolveInstanceOf(
  scope: Scope,
  syntax: TypeSyntax & { kind: 'instanceOf' },
  set?: ValueSyntax,
): TypeNode {
  const of = expect(resolveReference(scope, syntax.class), syntax.class.at, 'class');
  const objects = (): ObjectSetNode =>
    set ? resolveObjectSet(scope, of, set) : { is: 'objectSet', of, objects: [], extensible: true };
  const id = bindingId(scope, `instance ${scope.compilation.bindingIds.size}`);
  const type = preludeType(
    scope,
    syntax.at,
    'InstanceOf',
    { id, resolve: () => of },
    { id, resolve: objects },
  );
  return asBuiltin(type, 'INSTANCE OF');
}

export function resolveType(scope: Scope, syntax: TypeSyntax): TypeNode {
  const { at } = syntax;
  switch (syntax.kind) {
    case 'reference':
      return expect(resolveReference(scope, syntax), at, 'type');
    case 'builtin': {
      const named =
        syntax.named && resolveNamedNumbers(scope, syntax.named, syntax.name === 'BIT STRING');
      return resolveBuiltin(scope, at, syntax.name, named);
    }
    case 'enumerated':
      return universal(10, { kind: 'enumerated', ...resolveEnumeration(scope, syntax) });
    case 'sequence':
    case 'set':
    case 'choice': {
      const body = { kind: syntax.kind, members: resolveMembers(scope, syntax) };
      if (syntax.kind === 'choice') return { is: 'type', body, tags: [] };
      return universal(syntax.kind === 'set' ? 17 : 16, body);
    }
    case 'sequenceOf':
    case 'setOf': {
      const { kind, elementName } = syntax;
      const inner = { ...scope, frame: { outer: scope.frame } };
      const element = lazy(scope, syntax.element.at, () => resolveType(inner, syntax.element));
      return universal(kind === 'setOf' ? 17 : 16, {
        kind,
        element,
        ...(elementName !== undefined && { elementName }),
      });
    }
    case 'tagged':
      return resolveTagged(scope, syntax);
    case 'selection': {
      const { body } = resolveType(scope, syntax.type);
      if (body.kind !== 'choice')
        throw new Fault(syntax.type.at, 'a selection type needs a CHOICE');
      return findMember(body.members().list, at).type();
    }
    case 'instanceOf':
      return resolveInstanceOf(scope, syntax);
    case 'constrained':
      if (syntax.type.kind === 'instanceOf' && syntax.constraint.kind === 'table') {
        return resolveInstanceOf(scope, syntax.type, syntax.constraint.set);
      }
      return constrain(scope, resolveType(scope, syntax.type), syntax.constraint);
  }
}
