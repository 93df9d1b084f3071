// The XML representation of schema documents: what each element may carry and contain.
import { isNcName, XSD_NAMESPACE, type XmlElement } from '@x/xml';
import { describeValue } from '@x/bitstream';
import { collapse } from '../datatype/white-space.js';
import type { SchemaDocument } from './documents.js';

/** An element of a schema document, without its annotations. */
export interface Node {
  readonly kind: string;
  /** White space is collapsed, except in values of the schema's own types. */
  readonly attributes: Readonly<Partial<Record<string, string>>>;
  readonly children: Node[];
  readonly parent: Node | undefined;
  readonly source: XmlElement;
  readonly document: SchemaDocument;
}

export const FACETS: readonly string[] = [
  'length',
  'minLength',
  'maxLength',
  'pattern',
  'enumeration',
  'whiteSpace',
  'maxInclusive',
  'maxExclusive',
  'minInclusive',
  'minExclusive',
  'totalDigits',
  'fractionDigits',
];

const ATTRIBUTES = '(attribute|attributeGroup)* anyAttribute?';
const MODEL = `(group|all|choice|sequence)? ${ATTRIBUTES}`;
const COMPLEX = `(simpleContent|complexContent|${MODEL})`;
const ELEMENT = '(simpleType|complexType)? (unique|key|keyref)*';
const NESTED = '(element|group|choice|sequence|any)*';
const OCCURS = 'minOccurs maxOccurs';
const DEFINITIONS = 'simpleType|complexType|group|attributeGroup';

/** Attributes, with `!` after the required ones, and then children, with `A` for the annotation. */
function ruleOf(kind: string, parent: string): [attributes: string, children: string] {
  const top = parent === 'schema' || parent === 'redefine';
  const facets = `simpleType? (${FACETS.join('|')})*`;
  switch (kind) {
    case 'schema':
      return [
        'targetNamespace version finalDefault blockDefault attributeFormDefault elementFormDefault',
        `(include|import|redefine|annotation)* (${DEFINITIONS}|element|attribute|notation|annotation)*`,
      ];
    case 'include':
      return ['schemaLocation!', 'A'];
    case 'import':
      return ['namespace schemaLocation', 'A'];
    case 'redefine':
      return ['schemaLocation!', `(annotation|${DEFINITIONS})*`];
    case 'annotation':
      return ['', '(appinfo|documentation)*'];
    case 'notation':
      return ['name! public system', 'A'];
    case 'element': {
      const own = top ? 'name! substitutionGroup abstract final' : `name ref form ${OCCURS}`;
      return [`${own} type default fixed nillable block`, `A ${ELEMENT}`];
    }
    case 'attribute':
      return [`${top ? 'name!' : 'name ref form use'} type default fixed`, 'A simpleType?'];
    case 'attributeGroup':
      return top ? ['name!', `A ${ATTRIBUTES}`] : ['ref!', 'A'];
    case 'group':
      return top ? ['name!', 'A (all|choice|sequence)'] : [`ref! ${OCCURS}`, 'A'];
    case 'all':
    case 'choice':
    case 'sequence':
      return [parent === 'group' ? '' : OCCURS, kind === 'all' ? 'A element*' : `A ${NESTED}`];
    case 'any':
      return [`namespace processContents ${OCCURS}`, 'A'];
    case 'anyAttribute':
      return ['namespace processContents', 'A'];
    case 'complexType':
      return [top ? 'name! mixed abstract block final' : 'mixed', `A ${COMPLEX}`];
    case 'simpleContent':
    case 'complexContent':
      return [kind === 'complexContent' ? 'mixed' : '', 'A (restriction|extension)'];
    case 'restriction':
    case 'extension':
      if (parent === 'simpleType') return ['base', `A ${facets}`];
      if (parent === 'complexContent') return ['base!', `A ${MODEL}`];
      return ['base!', kind === 'extension' ? `A ${ATTRIBUTES}` : `A ${facets} ${ATTRIBUTES}`];
    case 'simpleType':
      return [top ? 'name! final' : '', 'A (restriction|list|union)'];
    case 'list':
      return ['itemType', 'A simpleType?'];
    case 'union':
      return ['memberTypes', 'A simpleType*'];
    case 'unique':
    case 'key':
    case 'keyref':
      return [kind === 'keyref' ? 'name! refer!' : 'name!', 'A selector field+'];
    case 'selector':
    case 'field':
      return ['xpath!', 'A'];
    default:
      return [kind === 'pattern' || kind === 'enumeration' ? 'value!' : 'value! fixed', 'A'];
  }
}

/** What an attribute's value should have been, if it is wrong. */
function expectation(kind: string, name: string, value: string): string | undefined {
  const oneOf = (...words: string[]): string | undefined =>
    words.includes(value) ? undefined : `one of ${words.join(', ')}`;
  const someOf = (...words: string[]): string | undefined =>
    value === '#all' || value === '' || value.split(' ').every((word) => words.includes(word))
      ? undefined
      : `#all, or some of ${words.join(', ')}`;
  const isCount = /^(?:\+?\d+|-0+)$/.test(value);
  switch (name) {
    case 'id':
    case 'name':
      return isNcName(value) ? undefined : 'a name without a colon';
    case 'fixed':
      return FACETS.includes(kind) ? oneOf('true', 'false', '1', '0') : undefined;
    case 'abstract':
    case 'mixed':
    case 'nillable':
      return oneOf('true', 'false', '1', '0');
    case 'form':
    case 'attributeFormDefault':
    case 'elementFormDefault':
      return oneOf('qualified', 'unqualified');
    case 'use':
      return oneOf('optional', 'required', 'prohibited');
    case 'processContents':
      return oneOf('strict', 'lax', 'skip');
    case 'minOccurs':
      return isCount ? undefined : 'a count';
    case 'maxOccurs':
      return isCount || value === 'unbounded' ? undefined : 'a count, or unbounded';
    case 'block':
    case 'blockDefault':
      return someOf(
        'extension',
        'restriction',
        ...(kind === 'complexType' ? [] : ['substitution']),
      );
    case 'final':
      return kind === 'simpleType'
        ? someOf('restriction', 'list', 'union')
        : someOf('extension', 'restriction');
    case 'finalDefault':
      return someOf('extension', 'restriction', 'list', 'union');
    case 'targetNamespace':
      return value === '' ? 'a namespace (for none, leave the attribute out)' : undefined;
    case 'namespace':
      return /^##(?:any|other)$/.test(value) ||
        !/(?:^| )##(?!(?:local|targetNamespace)(?: |$))/.test(value)
        ? undefined
        : '##any, ##other, or a list of namespaces, ##local and ##targetNamespace';
    default:
      return undefined;
  }
}

type Report = (source: XmlElement, message: string) => void;

function readAttributes(source: XmlElement, rule: string, report: Report): Node['attributes'] {
  const kind = source.localName;
  const words = `${rule} id`.trim().split(' ');
  const allowed = words.map((word) => word.replace('!', ''));
  const attributes: Record<string, string> = {};
  for (const { namespace, name, value } of source.attributes) {
    if (namespace !== '' && namespace !== XSD_NAMESPACE) continue;
    if (!allowed.includes(name)) {
      report(source, `<${source.name}> cannot have "${name}" here; it takes ${allowed.join(', ')}`);
      continue;
    }
    const verbatim =
      name === 'value' || name === 'default' || (name === 'fixed' && !FACETS.includes(kind));
    const text = (attributes[name] = verbatim ? value : collapse(value));
    const expected = expectation(kind, name, text);
    if (expected) report(source, `"${name}" must be ${expected}, not ${describeValue(value)}`);
  }
  for (const [i, name] of allowed.entries()) {
    if (words[i] !== name && !(name in attributes))
      report(source, `<${source.name}> needs "${name}"`);
  }
  return attributes;
}

/** Checks a document's syntax, and gives its root. */
export function readSchema(root: XmlElement, document: SchemaDocument, report: Report): Node {
  const ids = new Set<string>();
  const grammars = new Map<string, RegExp>();

  function read(source: XmlElement, parent: Node | undefined): Node {
    const kind = source.localName;
    const [attributeRule, shortRule] = ruleOf(kind, parent?.kind ?? '');
    const attributes = readAttributes(source, attributeRule, report);
    const { id } = attributes;
    if (id !== undefined && ids.size === ids.add(id).size)
      report(source, `the id "${id}" is used twice`);

    const rule = shortRule.replace(/^A/, 'annotation?');
    const known: string[] = rule.match(/\w+/g) ?? [];
    const node: Node = { kind, attributes, children: [], parent, source, document };
    let sequence = '';
    for (const child of source.children) {
      if (typeof child === 'string') {
        if (/[^ \t\r\n]/.test(child)) report(source, `<${source.name}> cannot contain text`);
      } else if (child.namespace !== XSD_NAMESPACE || !known.includes(child.localName)) {
        report(child, `<${child.name}> is not allowed in <${source.name}>, which takes ${rule}`);
      } else {
        sequence += `${child.localName},`;
        if (kind === 'annotation') continue;
        const part = read(child, node);
        if (part.kind !== 'annotation') node.children.push(part);
      }
    }
    const grammar =
      grammars.get(rule) ?? new RegExp(`^${rule.replace(/\w+/g, '(?:$&,)').replaceAll(' ', '')}$`);
    grammars.set(rule, grammar);
    if (!grammar.test(sequence)) {
      const found = sequence
        .slice(0, -1)
        .replace(/\b(\w+)(?:,\1\b)+/g, '$1,$1…')
        .replaceAll(',', ' ');
      report(
        source,
        `<${source.name}> must contain ${rule}, but contains ${found.slice(0, 200) || 'nothing'}`,
      );
    }
    return node;
  }
  return read(root, undefined);
}

export const childOf = (node: Node, ...kinds: string[]): Node | undefined =>
  node.children.find((child) => kinds.includes(child.kind));

export const isTrue = (value: string | undefined): boolean => value === 'true' || value === '1';
