import type { ComponentSyntax, StructureSyntax } from './ast.js';
import { skipException } from './constraint.js';
import type { Cursor } from './cursor.js';
import type { Token } from './lexer.js';
import { parseType } from './type.js';
import { parseValue } from './value.js';

function parseComponent(cursor: Cursor, isChoice: boolean): ComponentSyntax {
  const at = cursor.peek();
  const componentsOf = !isChoice && cursor.accept('COMPONENTS', 'OF');
  if (!componentsOf) cursor.expectKind('lower', 'a name that starts with a lower-case letter');
  const type = parseType(cursor);
  const component: ComponentSyntax = { at, componentsOf, type, optional: false, grouped: false };
  if (isChoice || componentsOf) return component;
  if (cursor.accept('DEFAULT')) component.default = parseValue(cursor);
  component.optional = component.default !== undefined || cursor.accept('OPTIONAL');
  return component;
}

/** The braces of a SEQUENCE, SET or CHOICE (X.680 25.1, 29.1). */
export function parseStructure(
  cursor: Cursor,
  at: Token,
  kind: StructureSyntax['kind'],
): StructureSyntax {
  const structure: StructureSyntax = { kind, at, components: [] };
  const { components } = structure;
  const isChoice = kind === 'choice';
  let markers = 0;
  let additions = 0;
  cursor.list(() => {
    if (markers < 2 && cursor.accept('...')) {
      skipException(cursor);
      markers++;
    } else if (markers !== 1) {
      if (isChoice && markers === 2) cursor.fail('"}"');
      components.push(parseComponent(cursor, isChoice));
      return;
    } else if (cursor.accept('[', '[')) {
      if (cursor.peek().kind === 'number' && cursor.is(':', 1)) cursor.index += 2;
      do {
        const component = parseComponent(cursor, isChoice);
        components.push({ ...component, addition: additions, grouped: !isChoice });
      } while (cursor.accept(','));
      if (!cursor.accept(']', ']')) cursor.fail('"," or "]]"');
      additions++;
    } else components.push({ ...parseComponent(cursor, isChoice), addition: additions++ });
    structure.insertionPoint = components.length;
  });
  return structure;
}
