// What PER and OER share: a component is known by its place, after a bit that says it is there.
import type { SequenceType, Type } from '../model.js';
import { inTagOrder, type Field } from './components.js';
import type { Generator } from './generator.js';

/** The root as it is sent: a SET's by tag (X.691 21.1), and without a predefined identification. */
export function rootFields(g: Generator, type: SequenceType, fields: Field[]): Field[] {
  const root = fields.filter(({ addition }) => addition === undefined);
  if (type.kind === 'set') return inTagOrder(g.model, root);
  return predefinedIdentification(type) === undefined ? root : root.slice(1);
}

/** X.691 28.2, 31.2: an identification that a constraint fixes is not sent. */
export function predefinedIdentification(type: SequenceType): unknown {
  if (type.builtin !== 'EMBEDDED PDV' && type.builtin !== 'CHARACTER STRING') return undefined;
  const inner = (
    check: Type['check'],
    name: string,
  ): (Type['check'] & { kind: 'component' }) | undefined =>
    (check?.kind === 'all' ? check.checks : [check]).find(
      (c): c is typeof c & { kind: 'component' } => c?.kind === 'component' && c.name === name,
    );
  const valueOf = (check: Type['check']): unknown =>
    check?.kind === 'value' ? check.value : undefined;
  const identification = inner(type.check, 'identification')?.check;
  const whole = valueOf(identification) as { fixed?: null; syntaxes?: unknown } | undefined;
  if (whole) return 'fixed' in whole || 'syntaxes' in whole ? whole : undefined;
  if (inner(identification, 'fixed')?.present) return { fixed: null };
  const syntaxes = inner(identification, 'syntaxes');
  const [abstract, transfer] = ['abstract', 'transfer'].map((name) =>
    valueOf(inner(syntaxes?.check, name)?.check),
  );
  const both =
    valueOf(syntaxes?.check) ??
    (abstract !== undefined && transfer !== undefined ? { abstract, transfer } : undefined);
  return both !== undefined && syntaxes?.present !== false ? { syntaxes: both } : undefined;
}

/** Runs of up to `size` items: the flags that one read or write takes. */
export function inWords<T>(items: readonly T[], size: number = 24): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) =>
    items.slice(i * size, (i + 1) * size),
  );
}
