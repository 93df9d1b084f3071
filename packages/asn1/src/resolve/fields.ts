import { Fault } from '../diagnostics.js';
import { suggest } from '../runtime/suggest.js';
import type { FieldSyntax, Reference } from '../syntax/ast.js';
import type { Token } from '../syntax/lexer.js';
import { restrictToValues } from './constraints.js';
import type { ClassNode, Meaning, ObjectNode, Scope, TypeNode } from './meaning.js';
import { expect, resolveGovernor } from './references.js';

export function findField({ syntax }: ClassNode, name: Token): FieldSyntax {
  const field = syntax.fields.find(({ at }) => at.text === name.text);
  if (field) return field;
  const hint = suggest(
    name.text,
    syntax.fields.map(({ at }) => at.text),
  );
  throw new Fault(name, `the class has no field ${name.text}${hint}`);
}

/** What governs the field at `path`: nothing when each object chooses a type. */
function governorAt(of: ClassNode, path: readonly Token[]): TypeNode | ClassNode | undefined {
  const { governor } = findField(of, path[0]!);
  const meaning = governor && resolveGovernor(of.scope, governor);
  if (path.length === 1) return meaning;
  if (meaning?.is === 'class') return governorAt(meaning, path.slice(1));
  throw new Fault(path[1]!, `${path[0]!.text} holds no object, so it has no fields`);
}

/** The settings at `path` of all the objects that have one. */
export function settingsAt(objects: readonly ObjectNode[], path: readonly Token[]): Meaning[] {
  const settings = objects.flatMap((object) => object.fields.get(path[0]!.text)?.() ?? []);
  return path.length === 1 ? settings : settingsAt(objectsIn(settings), path.slice(1));
}

export const objectsIn = (meanings: readonly Meaning[]): ObjectNode[] =>
  meanings.flatMap((m) => (m.is === 'objectSet' ? m.objects : m.is === 'object' ? [m] : []));

/** `CLASS.&field` (X.681 14), and information from objects (X.681 15). */
export function selectField(scope: Scope, named: Meaning, { at, fields }: Reference): Meaning {
  const holder = expect(named, at, 'class', 'object', 'objectSet');
  const of = holder.is === 'class' ? holder : holder.of;
  const governor = governorAt(of, fields);
  const last = fields.at(-1)!;
  if (holder.is === 'class') {
    if (governor?.is === 'class')
      throw new Fault(last, `${last.text} holds objects, so it is not a type`);
    const type = governor ?? { is: 'type', body: { kind: 'open' }, tags: [] };
    return { ...type, field: { of, path: fields } };
  }
  const settings = settingsAt(objectsIn([holder]), fields);
  const isSingle =
    holder.is === 'object' && fields.slice(0, -1).every((f) => /^&[a-z]/.test(f.text));
  if (isSingle && settings[0]) return settings[0];
  if (governor?.is === 'class' && (!isSingle || /^&[A-Z]/.test(last.text))) {
    const extensible = [holder, ...settings].some((m) => m.is === 'objectSet' && m.extensible);
    return {
      is: 'objectSet',
      of: governor,
      objects: [...new Set(objectsIn(settings))],
      extensible,
    };
  }
  if (isSingle) throw new Fault(last, `${at.text} does not set ${last.text}`);
  if (governor?.is !== 'type')
    throw new Fault(last, `${last.text} cannot be taken from a set of objects`);
  return restrictToValues(scope, last, governor, settings);
}
