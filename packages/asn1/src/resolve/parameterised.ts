import type { Assignment, Reference } from '../syntax/ast.js';
import type { Scope } from './meaning.js';
import { findDefinition, isBuiltinName } from './modules.js';

function typesNamedIn(syntax: Assignment['body']): Reference[] {
  if (syntax.kind === 'reference') return [syntax];
  if ('components' in syntax) return syntax.components.flatMap(({ type }) => typesNamedIn(type));
  if ('element' in syntax) return typesNamedIn(syntax.element);
  return 'type' in syntax ? typesNamedIn(syntax.type) : [];
}

/**
 * A parameterised definition means something only where it is used. Until then, this checks that
 * the types that it names exist.
 */
export function checkParameterised(scope: Scope, { parameters = [], body }: Assignment): void {
  const governors = parameters.flatMap(({ governor }) => governor ?? []);
  for (const reference of [...governors, body].flatMap(typesNamedIn)) {
    const { text } = reference.at;
    if (isBuiltinName(text) || parameters.some(({ at }) => at.text === text)) continue;
    scope.compilation.reporter.attempt(() => findDefinition(scope, reference));
  }
}
