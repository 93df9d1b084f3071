// Wildcards as sets of namespaces (part 1, 3.10).
import { allows } from '../components.js';
import { itemsOf } from '../datatype/white-space.js';
import type { Wildcard } from '../model.js';
import type { Node } from './syntax.js';

export function readWildcard({ attributes, document }: Node): Wildcard {
  const process = (attributes.processContents ?? 'strict') as Wildcard['process'];
  const text = attributes.namespace ?? '##any';
  const words =
    text === '##any' ? [] : text === '##other' ? ['##targetNamespace', '##local'] : itemsOf(text);
  const namespaces = words.map((word) =>
    word === '##local' ? '' : word === '##targetNamespace' ? document.namespace : word,
  );
  return {
    not: text === '##any' || text === '##other',
    namespaces: [...new Set(namespaces)],
    process,
  };
}

/** The result has the `process` of `a`. */
function combine(
  a: Wildcard,
  b: Wildcard,
  operator: (a: boolean, b: boolean) => boolean,
): Wildcard {
  const not = operator(a.not, b.not);
  const namespaces = [...new Set([...a.namespaces, ...b.namespaces])].filter(
    (namespace) => operator(allows(a, namespace), allows(b, namespace)) !== not,
  );
  return { not, namespaces, process: a.process };
}

const isEmpty = ({ not, namespaces }: Wildcard): boolean => !not && namespaces.length === 0;

export const unite = (a: Wildcard, b: Wildcard): Wildcard => combine(a, b, (x, y) => x || y);
export const intersect = (a: Wildcard, b: Wildcard): Wildcard => combine(a, b, (x, y) => x && y);
export const overlap = (a: Wildcard, b: Wildcard): boolean => !isEmpty(intersect(a, b));
export const isSubset = (a: Wildcard, b: Wildcard): boolean =>
  isEmpty(combine(a, b, (x, y) => x && !y));

export function isWeaker(a: Wildcard, b: Wildcard): boolean {
  const strength = ['skip', 'lax', 'strict'];
  return strength.indexOf(a.process) < strength.indexOf(b.process);
}
