import { Fault } from '../diagnostics.js';
import type { AtNotation, ConstraintSyntax } from '../syntax/ast.js';
import type { Token } from '../syntax/lexer.js';
import { findField, settingsAt } from './fields.js';
import type { Frame, Member, Meaning, Scope, Table, TypeNode } from './meaning.js';
import { findMember } from './members.js';
import { resolveObjectSet } from './objects.js';

const holds = (frame: Frame | undefined, name: Token): boolean =>
  frame?.members?.().list.some((member) => member.name === name.text) === true;

/** The component that `@…` names (X.682 10.10), relative to the nearest type that holds both. */
function resolveKey(scope: Scope, { level, names }: AtNotation): Table['keys'][number] {
  const frames: Frame[] = [];
  for (let frame = scope.frame; frame; frame = frame.outer) frames.push(frame);
  const innermost = frames.findIndex((frame) => frame.members);
  let index = level === 0 ? frames.findLastIndex((frame) => frame.members) : innermost + level - 1;
  // Published modules often miscount the dots; the nearest type with that component is meant.
  if (!holds(frames[index], names[0]!))
    index = frames.findIndex((frame) => holds(frame, names[0]!));
  if (index < 0) throw new Fault(names[0]!, `no enclosing type has a component ${names[0]!.text}`);
  let path = names;
  while (index > innermost && path.length > 1 && frames[index]!.through === path[0]!.text) {
    index = frames.findLastIndex((frame, i) => i < index && frame.members);
    path = path.slice(1);
  }
  let member: Member = findMember(frames[index]!.members!().list, path[0]!);
  for (const name of path.slice(1)) {
    const { body } = member.type();
    member = findMember('members' in body ? body.members().list : [], name);
  }
  const up = frames.slice(0, index).filter((frame) => frame.members).length;
  return { path: { up, names: path.map(({ text }) => text) }, member };
}

/** The values of a value field, or of a value set field that lists them. */
function valuesOf(setting: Meaning): unknown[] {
  if (setting.is === 'value') return [setting.value];
  const root = setting.is === 'type' ? setting.subtype?.().root : undefined;
  return (root?.kind === 'any' ? root.checks : [root]).flatMap((check) => {
    if (check?.kind === 'value') return [check.value];
    if (check?.kind !== 'range') return [];
    return check.ranges.flatMap(([min, max]) => {
      const length = Number(max) - Number(min) + 1;
      return length <= 256 ? Array.from({ length }, (_, i) => Number(min) + i) : [];
    });
  });
}

/** Which type an open type has for each key. Value fields are not held to their table. */
export function resolveTable(
  scope: Scope,
  type: TypeNode,
  syntax: ConstraintSyntax & { kind: 'table' },
): Table | undefined {
  if (!type.field) throw new Fault(syntax.at, "a table constraint applies only to a class's field");
  const { of, path } = type.field;
  const { objects, extensible } = resolveObjectSet(scope, of, syntax.set);
  const keys = syntax.keys.map((notation) => resolveKey(scope, notation));
  if (type.body.kind !== 'open') return undefined;
  const keyFields = keys.map(({ member }, i) => {
    const { field } = member.type();
    if (field) return field.path;
    throw new Fault(syntax.keys[i]!.names[0]!, `${member.name} is not a field of the class`);
  });
  const typePath = findField(of, path[0]!).typeField ?? path;
  const rows = objects.flatMap((object) => {
    const types = settingsAt([object], typePath).filter((setting) => setting.is === 'type');
    const combinations = keyFields.reduce<unknown[][]>(
      (partial, field) => {
        const values = settingsAt([object], field).flatMap(valuesOf);
        return partial.flatMap((key) => values.map((value) => [...key, value]));
      },
      [[]],
    );
    return types.flatMap((rowType) => combinations.map((key) => ({ key, type: rowType })));
  });
  const isDecided = keys.length > 0 || (rows.length === 1 && !extensible);
  return isDecided ? { keys, rows } : undefined;
}
