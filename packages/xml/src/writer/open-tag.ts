import { describeValue } from '@x/bitstream';
import { isNcName } from '../characters.js';
import type { NamespaceDeclaration } from '../events.js';
import {
  declarationFault,
  NamespaceScope,
  XML_NAMESPACE,
  XSD_NAMESPACE,
  XSI_NAMESPACE,
} from '../namespaces.js';
import { lookUpName } from '../parser/name-table.js';
import { escapeAttribute, refuse, requireCharacters } from './escape.js';

/**
 * A name to write. A string is written as it is, and its prefix must be declared. For an object
 * the writer finds or declares a prefix, `prefix` if it can. The parser's names are such objects.
 */
export type WritableName =
  | string
  | {
      readonly namespace: string;
      readonly localName: string;
      readonly prefix?: string | undefined;
    };

/** The prefix to declare for each namespace, when it is first needed. */
export type Prefixes = ReadonlyMap<string, string>;

export function prefixesFrom(given: Readonly<Record<string, string>> = {}): Prefixes {
  const pairs = Object.entries({ xsi: XSI_NAMESPACE, xs: XSD_NAMESPACE, ...given });
  return new Map(pairs.map(([prefix, namespace]) => [namespace, prefix]));
}

function checkName(name: WritableName): void {
  if (typeof name === 'string') {
    if (!lookUpName(name)?.isQName) refuse(`${describeValue(name)} is not an XML name`);
    return;
  }
  const { localName, namespace } = Object(name) as Record<string, unknown>;
  if (typeof localName !== 'string' || typeof namespace !== 'string') {
    refuse(`a name is a string or { namespace, localName }, not ${describeValue(name)}`);
  }
  if (localName.includes(':') || !lookUpName(localName)) {
    refuse(`${describeValue(localName)} is not a local name`);
  }
}

/** A start tag that still takes attributes and declarations, which may come in any order. */
export class OpenTag {
  /** The name as written, and the scope inside the element. Final after `close`. */
  written: string = '';
  scope: NamespaceScope;
  preservesSpace: boolean = false;
  readonly #name: WritableName;
  readonly #prefixes: Prefixes;
  readonly #outer: NamespaceScope;
  #attributes: { name: WritableName; value: string }[] | undefined;
  #declared: Map<string, string> | undefined;
  /** Prefixes from outer elements that a QName value here relies on. */
  #relied: Set<string> | undefined;

  constructor(name: WritableName, outer: NamespaceScope, prefixes: Prefixes) {
    checkName(name);
    this.#name = name;
    this.scope = this.#outer = outer;
    this.#prefixes = prefixes;
  }

  attribute(name: WritableName, value: string): void {
    checkName(name);
    if (typeof name === 'string' && lookUpName(name)!.declaresNamespace) {
      this.declare(name.slice('xmlns:'.length), value);
    } else (this.#attributes ??= []).push({ name, value: escapeAttribute(value) });
  }

  declare(prefix: string, namespace: string): void {
    requireCharacters(namespace, 'the namespace');
    if (prefix !== '' && (typeof prefix !== 'string' || !isNcName(prefix))) {
      refuse(`${describeValue(prefix)} is not a prefix`);
    }
    // It is no URI, and parsers that trim it would read an undeclaration.
    if (/^\s+$/.test(namespace)) refuse('a namespace cannot be only white space');
    const fault = declarationFault(prefix, namespace);
    if (fault !== undefined) refuse(fault);
    if (this.#isTaken(prefix) && this.#resolve(prefix) !== namespace) {
      refuse(`the prefix "${prefix}" already stands for another namespace on this element`);
    }
    (this.#declared ??= new Map()).set(prefix, namespace);
  }

  /** The text of a QName value, declaring its namespace here if need be. */
  qualifiedValue(name: WritableName): string {
    checkName(name);
    if (typeof name !== 'string' && name.namespace === '' && this.#resolve('') !== '') {
      if (typeof this.#name === 'string' && !this.#name.includes(':')) {
        refuse(`${name.localName} has no namespace, but <${this.#name}> needs the default one`);
      }
    }
    // An element in no namespace is about to undeclare the default one.
    const hasNone = typeof name !== 'string' && name.namespace === '';
    const text = this.#qualify(name, hasNone || !this.#isOwnNamespace(''));
    (this.#relied ??= new Set()).add(lookUpName(text)!.prefix);
    return text;
  }

  /** Settles the prefixes, and gives the tag without its `>`. */
  close(): string {
    this.written = this.#qualify(this.#name, true);
    const attributes = this.#attributes === undefined ? '' : this.#writeAttributes();
    if (this.#declared === undefined) return `<${this.written}${attributes}`;
    const declarations: NamespaceDeclaration[] = [];
    let text = `<${this.written}`;
    for (const [prefix, namespace] of this.#declared) {
      declarations.push({ prefix, namespace });
      text += ` xmlns${prefix && ':'}${prefix}="${escapeAttribute(namespace)}"`;
    }
    this.scope = new NamespaceScope(declarations, this.#outer);
    return text + attributes;
  }

  #writeAttributes(): string {
    const attributes = this.#attributes!;
    const seen = attributes.length > 1 ? new Set<string>() : undefined;
    let text = '';
    for (const { name, value } of attributes) {
      const written = this.#qualify(name, false);
      if (written === 'xmlns') refuse('an attribute cannot be named xmlns');
      if (written === 'xml:space') this.preservesSpace = value === 'preserve';
      if (seen) {
        const { prefix, localName } = lookUpName(written)!;
        const key = prefix === '' ? written : `${localName} ${this.#resolve(prefix)!}`;
        if (seen.has(key)) refuse(`the attribute ${written} is given twice`);
        seen.add(key);
      }
      text += ` ${written}="${value}"`;
    }
    return text;
  }

  #resolve(prefix: string): string | undefined {
    return this.#declared?.get(prefix) ?? this.#outer.resolve(prefix);
  }

  #isTaken(prefix: string): boolean {
    return this.#declared?.has(prefix) === true || this.#relied?.has(prefix) === true;
  }

  #qualify(name: WritableName, takesDefault: boolean): string {
    if (typeof name === 'string') {
      if (!name.includes(':')) return name;
      const { prefix } = lookUpName(name)!;
      if (this.#resolve(prefix) === undefined) refuse(`the prefix of ${name} is not declared`);
      return name;
    }
    const { namespace, localName } = name;
    if (namespace === '') {
      if (takesDefault && this.#resolve('') !== '') this.declare('', '');
      return localName;
    }
    const prefix = this.#prefixFor(namespace, name.prefix, takesDefault);
    return prefix === '' ? localName : `${prefix}:${localName}`;
  }

  #prefixFor(namespace: string, wish: string | undefined, takesDefault: boolean): string {
    if (namespace === XML_NAMESPACE) return 'xml';
    const stands = (prefix: string): boolean =>
      (takesDefault || prefix !== '') && this.#resolve(prefix) === namespace;
    const preferred = this.#prefixes.get(namespace);
    if (wish !== undefined && stands(wish)) return wish;
    if (wish === undefined && takesDefault && this.#resolve('') === namespace) return '';
    if (wish === undefined && preferred !== undefined && stands(preferred)) return preferred;

    // Only the default namespace is ever rebound, and only for the element that asks for it.
    const isFree = (prefix: string | undefined): boolean =>
      prefix === ''
        ? takesDefault && this.#isOwnNamespace(namespace) && !this.#isTaken('')
        : prefix !== undefined && prefix !== 'xmlns' && this.#resolve(prefix) === undefined;
    let prefix = isFree(wish) ? wish : undefined;
    if (prefix === undefined) {
      const known = [...(this.#declared?.keys() ?? []), ...this.#outer.bindings().keys()];
      const found = known.find(stands);
      if (found !== undefined) return found;
      if (isFree(preferred)) prefix = preferred;
    }
    for (let n = 1; prefix === undefined; n++) if (isFree(`ns${n}`)) prefix = `ns${n}`;
    this.declare(prefix, namespace);
    return prefix;
  }

  #isOwnNamespace(namespace: string): boolean {
    return typeof this.#name !== 'string' && this.#name.namespace === namespace;
  }
}
