// The words for what a content model expects and for what came instead.
import type { XmlName } from '@x/xml';
import type { Term } from '../automaton/content-model.js';
import { listOf } from '../datatype/datatypes.js';
import type { ExpandedName, Wildcard, XsdModel } from '../model.js';

const inNamespace = (namespace: string): string =>
  namespace === '' ? 'in no namespace' : `in "${namespace}"`;

export function describeWildcard({ not, namespaces }: Wildcard, what: string): string {
  const list = listOf(namespaces.map(inNamespace));
  if (!not) return namespaces.length === 0 ? `no ${what}` : `an ${what} ${list}`;
  const named = namespaces.filter((namespace) => namespace !== '');
  if (named.length > 0) return `an ${what} in a namespace other than "${named.join('" or "')}"`;
  return namespaces.length === 0 ? `any ${what}` : `an ${what} in any namespace`;
}

/** Namespaces are named only where they are the fault. */
export function contrast(
  names: readonly ExpandedName[],
  found: XmlName | undefined,
): { names: string[]; found: string } {
  const confusable = ({ namespace, localName }: ExpandedName): boolean =>
    localName === found?.localName && namespace !== found.namespace;
  const namesakes = names.filter(confusable);
  if (found && namesakes.length > 0) {
    return {
      names: namesakes.map((name) => `<${name.localName}> ${inNamespace(name.namespace)}`),
      found: `<${found.name}> ${inNamespace(found.namespace)}`,
    };
  }
  return {
    names: [...new Set(names.map((name) => `<${name.localName}>`))],
    found: `<${found?.name ?? ''}>`,
  };
}

/** What `terms` allow, with `end` if the content may also end; and `found` in the same words. */
export function describeTerms(
  model: XsdModel,
  terms: readonly Term[],
  end: string | undefined,
  found?: XmlName,
): [expected: string, found: string] {
  const declarations = terms.flatMap((term) =>
    [...term.elements.values()].map((id) => model.elements[id]!),
  );
  const words = contrast(
    declarations.filter(({ abstract }) => !abstract),
    found,
  );
  const wildcards = terms.flatMap(({ wildcard }) =>
    wildcard ? describeWildcard(wildcard, 'element') : [],
  );
  const expected = listOf([...words.names, ...wildcards, ...(end === undefined ? [] : [end])]);
  return [expected || 'content that the schema makes impossible', words.found];
}
