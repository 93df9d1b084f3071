import type { Check, Integer } from '../model.js';
import { formatRanges, includes } from '../ranges.js';
import type { Token } from '../syntax/lexer.js';
import { checkParts } from './checks.js';
import { lazy } from './lazy.js';
import type { Scope, TypeNode } from './meaning.js';

function breach(check: Check, value: unknown): string | undefined {
  if (check.kind === 'range' && !includes(check.ranges, value as Integer)) {
    return `${String(value)} is outside ${formatRanges(check.ranges)}`;
  }
  if (check.kind !== 'size') return undefined;
  const { length } = typeof value === 'string' ? Array.from(value) : (value as { length?: number });
  if (length === undefined || includes(check.ranges, length)) return undefined;
  return `the size ${length} is outside ${formatRanges(check.ranges)}`;
}

/** Reports a value or a default that is outside the range or the size of its own type. */
export function checkAssignedValue(scope: Scope, at: Token, type: TypeNode, value: unknown): void {
  const { body, subtype } = type;
  if (!subtype || (body.kind === 'bitString' && body.named)) return;
  // Later, because the constraint may itself refer to the value.
  lazy(scope, at, () => {
    for (const check of checkParts(subtype().check)) {
      const message = breach(check, value);
      if (message !== undefined) scope.compilation.reporter.error(at, message);
    }
  });
}
