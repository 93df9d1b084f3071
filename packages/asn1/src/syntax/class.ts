import type { ClassSyntax, FieldSyntax, SyntaxItem, TypeSyntax, ValueSyntax } from './ast.js';
import type { Cursor } from './cursor.js';
import { parseType } from './type.js';
import { parseValue } from './value.js';

/** What an object, or a DEFAULT, gives for a field: a type if nothing governs it. */
export function parseSetting(cursor: Cursor, field: FieldSyntax): TypeSyntax | ValueSyntax {
  return (field.governor ?? field.typeField) ? parseValue(cursor) : parseType(cursor);
}

function parseField(cursor: Cursor): FieldSyntax {
  const field: FieldSyntax = {
    at: cursor.expectKind('field', 'a field, such as &id'),
    optional: false,
  };
  if (cursor.peek().kind === 'field') {
    field.typeField = [];
    do field.typeField.push(cursor.expectKind('field', 'a field name'));
    while (cursor.accept('.'));
  } else if (
    /^&[a-z]/.test(field.at.text) ||
    ![',', '}', 'OPTIONAL', 'DEFAULT'].some((w) => cursor.is(w))
  ) {
    field.governor = parseType(cursor);
  }
  cursor.accept('UNIQUE');
  if (cursor.accept('DEFAULT')) field.default = parseSetting(cursor, field);
  field.optional = field.default !== undefined || cursor.accept('OPTIONAL');
  return field;
}

function parseSyntaxItems(cursor: Cursor, close: string): SyntaxItem[] {
  const items: SyntaxItem[] = [];
  do {
    if (cursor.accept('[')) items.push(cursor.nested(() => parseSyntaxItems(cursor, ']')));
    else if (cursor.is(',') || /upper|field/.test(cursor.peek().kind)) items.push(cursor.next());
    else cursor.fail(items.length > 0 ? `a word, a field or "${close}"` : 'a word or a field');
  } while (!cursor.accept(close));
  return items;
}

/** X.681 9.3 and 10.5. */
export function parseClass(cursor: Cursor): ClassSyntax {
  const at = cursor.expect('CLASS');
  const fields = cursor.list(() => parseField(cursor));
  if (!cursor.accept('WITH', 'SYNTAX')) return { kind: 'class', at, fields };
  cursor.expect('{');
  return { kind: 'class', at, fields, syntax: parseSyntaxItems(cursor, '}') };
}
