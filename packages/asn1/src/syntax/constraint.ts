import type {
  AtNotation,
  ComponentConstraint,
  ConstraintSyntax,
  Elements,
  ElementSets,
  RangeEnd,
} from './ast.js';
import type { Cursor } from './cursor.js';
import { VALUE_WORDS } from './keywords.js';
import { parseType } from './type.js';
import { parseValue } from './value.js';

/** An exception specification (X.680 53) tells the application what to do; no encoding has it. */
export function skipException(cursor: Cursor): void {
  if (cursor.accept('!')) parseValue(cursor);
}

function parseWithComponents(cursor: Cursor): Elements {
  const at = cursor.peek();
  const components: ComponentConstraint[] = [];
  let partial = false;
  cursor.list(() => {
    if (components.length === 0 && cursor.accept('...')) {
      partial = true;
      return;
    }
    const component: ComponentConstraint = { at: cursor.expectKind('lower', "a component's name") };
    if (cursor.is('(')) component.constraint = parseConstraint(cursor);
    if (cursor.peek().kind === 'upper') {
      if (!['PRESENT', 'ABSENT', 'OPTIONAL'].includes(cursor.peek().text)) {
        cursor.fail('PRESENT, ABSENT or OPTIONAL');
      }
      component.presence = cursor.next().text;
    }
    components.push(component);
  });
  return { kind: 'components', at, partial, components };
}

function startsType(cursor: Cursor): boolean {
  const { kind, text } = cursor.peek();
  if (kind === 'lower') return cursor.is('<', 1) && !cursor.is('..', 2);
  if (kind !== 'upper') return cursor.is('[');
  const isExternalValue = cursor.is('.', 1) && cursor.peek(2).kind === 'lower';
  return !VALUE_WORDS.has(text) && text !== 'MIN' && !isExternalValue;
}

function parseValueOrRange(cursor: Cursor): Elements {
  const at = cursor.peek();
  const min: RangeEnd = cursor.accept('MIN')
    ? { open: false }
    : { value: parseValue(cursor), open: false };
  min.open = cursor.accept('<');
  if (min.value && !min.open && !cursor.is('..')) return { kind: 'value', at, value: min.value };
  cursor.expect('..');
  const max: RangeEnd = { open: cursor.accept('<') };
  if (!cursor.accept('MAX')) max.value = parseValue(cursor);
  return { kind: 'range', at, min, max };
}

function parseElements(cursor: Cursor): Elements {
  const at = cursor.peek();
  if (cursor.accept('(')) {
    const sets = parseElementSets(cursor);
    cursor.expect(')');
    return sets;
  }
  if (cursor.accept('SIZE')) return { kind: 'size', at, constraint: parseConstraint(cursor) };
  if (cursor.accept('FROM')) return { kind: 'from', at, constraint: parseConstraint(cursor) };
  if (cursor.accept('WITH', 'COMPONENT'))
    return { kind: 'element', at, constraint: parseConstraint(cursor) };
  if (cursor.accept('WITH', 'COMPONENTS')) return parseWithComponents(cursor);
  if (cursor.accept('PATTERN')) return { kind: 'pattern', at, value: parseValue(cursor) };
  if (cursor.accept('SETTINGS')) return { kind: 'settings', at, value: parseValue(cursor) };
  if (!cursor.accept('INCLUDES') && !startsType(cursor)) return parseValueOrRange(cursor);
  const type = parseType(cursor);
  if (!cursor.accept(':')) return { kind: 'type', at, type };
  return { kind: 'value', at, value: { kind: 'typed', at, type, value: parseValue(cursor) } };
}

function parseExclusion(cursor: Cursor): Elements {
  const at = cursor.peek();
  if (cursor.accept('ALL', 'EXCEPT'))
    return { kind: 'except', at, excluded: parseElements(cursor) };
  const from = parseElements(cursor);
  return cursor.accept('EXCEPT')
    ? { kind: 'except', at, from, excluded: parseElements(cursor) }
    : from;
}

function parseOperation(cursor: Cursor, kind: 'union' | 'intersection'): Elements {
  const at = cursor.peek();
  const operands: Elements[] = [];
  const symbol = kind === 'union' ? '|' : '^';
  do
    operands.push(
      kind === 'union' ? parseOperation(cursor, 'intersection') : parseExclusion(cursor),
    );
  while (cursor.accept(symbol) || cursor.accept(kind.toUpperCase()));
  return operands.length === 1 ? operands[0]! : { kind, at, operands };
}

export function parseElementSets(cursor: Cursor): ElementSets {
  return cursor.nested(() => {
    const sets: ElementSets = { kind: 'sets', at: cursor.peek(), extensible: false };
    if (!cursor.is('...')) {
      sets.root = parseOperation(cursor, 'union');
      if (!cursor.accept(',')) return sets;
    }
    cursor.expect('...');
    sets.extensible = true;
    if (cursor.accept(',')) sets.additions = parseOperation(cursor, 'union');
    return sets;
  });
}

function parseAtNotation(cursor: Cursor): AtNotation {
  cursor.expect('@');
  const notation: AtNotation = { level: 0, names: [] };
  while (cursor.is('.') || cursor.is('..') || cursor.is('...'))
    notation.level += cursor.next().text.length;
  do notation.names.push(cursor.expectKind('lower', "a component's name"));
  while (cursor.accept('.'));
  return notation;
}

function parseConstraintSpec(cursor: Cursor, takesTable: boolean): ConstraintSyntax {
  const at = cursor.peek();
  if (cursor.accept('CONSTRAINED', 'BY')) {
    cursor.block();
    return { kind: 'userDefined', at };
  }
  if (cursor.is('CONTAINING') || cursor.is('ENCODED')) {
    return {
      kind: 'contents',
      at,
      ...(cursor.accept('CONTAINING') && { type: parseType(cursor) }),
      ...(cursor.accept('ENCODED', 'BY') && { encodedBy: parseValue(cursor) }),
    };
  }
  if (!takesTable || !cursor.is('{')) return parseElementSets(cursor);
  const set = parseValue(cursor);
  return {
    kind: 'table',
    at,
    set,
    keys: cursor.is('{') ? cursor.list(() => parseAtNotation(cursor)) : [],
  };
}

/** `( … )`. After a class's field, braces open a table constraint and not a value (X.682 10). */
export function parseConstraint(cursor: Cursor, takesTable: boolean = false): ConstraintSyntax {
  cursor.expect('(');
  const constraint = parseConstraintSpec(cursor, takesTable);
  skipException(cursor);
  cursor.expect(')');
  return constraint;
}
