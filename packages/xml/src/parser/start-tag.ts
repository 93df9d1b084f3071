import { describeValue } from '@x/bitstream';
import { isSpace } from '../characters.js';
import type { NamespaceDeclaration, StartTag, XmlAttribute } from '../events.js';
import { declarationFault, type NamespaceScope } from '../namespaces.js';
import type { AttributeList } from './doctype.js';
import type { Entities } from './entities.js';
import { normaliseTokens } from './markup-declarations.js';
import { intern, readName, type Name } from './name-table.js';
import type { Scanner } from './scanner.js';

type Attribute = { -readonly [Key in keyof XmlAttribute]: XmlAttribute[Key] };

const NO_ATTRIBUTES: Attribute[] = [];
const NO_DECLARATIONS: readonly NamespaceDeclaration[] = [];
/** Up to here, comparing each pair of attributes beats a set, and defaults are not counted. */
const FEW_ATTRIBUTES = 16;
const MOST_REMEMBERED = 1024;

// The name and index of each attribute of the tag at hand. No caller's code runs within a tag, so
// all parsers share these.
const attributeNames: Name[] = [];
const attributeStarts: number[] = [];

/** Reads start tags: attributes, their defaults, and namespaces. */
export class StartTagReader {
  attributeLists: Map<string, AttributeList> | undefined = undefined;
  /** Entities that the last tag's attributes named and that could not be expanded. */
  unknownEntities: string[] | undefined = undefined;
  readonly #entities: Entities;

  readonly #onUnknown = (name: string): void => {
    (this.unknownEntities ??= []).push(name);
  };

  constructor(entities: Entities) {
    this.#entities = entities;
  }

  /** Reads on from after the element's name. The scanner is located at the `<`, at `start`. */
  read(scanner: Scanner, start: number, name: Name, outer: NamespaceScope): StartTag {
    const { namespaces } = scanner;
    const { bytes } = scanner.units;
    let attributes = NO_ATTRIBUTES;
    let selfClosing = false;
    if (bytes[scanner.index] !== 0x3e) {
      attributes = this.#attributes(scanner, name);
      selfClosing = bytes[scanner.index] === 0x2f;
      if (selfClosing && bytes[++scanner.index] !== 0x3e) {
        scanner.expected('">" after "/"');
      }
    }
    scanner.index++;

    const list = this.attributeLists?.get(name.text);
    if (list !== undefined) attributes = this.#applyDtd(scanner, start, attributes, list);
    if (attributes.length > 0) this.#entities.settle();
    let scope = outer;
    let declarations = NO_DECLARATIONS;
    if (attributes.length > 0) {
      if (namespaces && this.#anyQualified(attributes.length)) {
        declarations = this.#declarations(scanner, attributes);
        if (declarations.length > 0) scope = name.scopeWith(declarations, outer);
        attributes = this.#qualify(scanner, attributes, scope, declarations.length > 0);
      } else if (attributes.length > 1) this.#refuseDuplicates(scanner, attributes);
    }
    if (attributeNames.length > MOST_REMEMBERED) attributeNames.length = attributeStarts.length = 0;
    if (namespaces && name.scope !== scope) resolve(name, scope, scanner, start + 1);
    return {
      name: name.text,
      prefix: namespaces ? name.prefix : '',
      localName: namespaces ? name.localName : name.text,
      namespace: namespaces ? name.namespace : '',
      attributes,
      declarations,
      scope,
      selfClosing,
      line: scanner.line,
      column: scanner.column,
    };
  }

  /** Reads attributes, and stops at `>` or `/`. */
  #attributes(scanner: Scanner, element: Name): Attribute[] {
    const { bytes } = scanner.units;
    let attributes = NO_ATTRIBUTES;
    let previous: Name | undefined;
    this.unknownEntities = undefined;
    for (;;) {
      let i = scanner.index;
      let code = bytes[i]!;
      const spaced = isSpace(code);
      while (isSpace(code)) code = bytes[++i]!;
      scanner.index = i;
      if (code === 0x3e || code === 0x2f) return attributes;
      if (!spaced) scanner.expected(`white space, ">" or "/>" in the tag <${element.text}>`);

      const guess = previous === undefined ? element.firstAttribute : previous.nextAttribute;
      const name = readName(scanner, guess, false);
      if (previous === undefined) element.firstAttribute = name;
      else previous.nextAttribute = name;
      attributeNames[attributes.length] = previous = name;
      attributeStarts[attributes.length] = i;
      const attribute = unqualified(name, this.#value(scanner, name), true);
      attributes = appended(attributes, attribute);
    }
  }

  #value(scanner: Scanner, name: Name): string {
    const { text } = scanner;
    const { bytes } = scanner.units;
    if (bytes[scanner.index] !== 0x3d) {
      scanner.skipSpace();
      if (scanner.peek() !== '=') scanner.expected(`"=" after the attribute ${name.text}`);
    }
    let quote = bytes[++scanner.index]!;
    if (quote !== 0x22 && quote !== 0x27) {
      scanner.skipSpace();
      quote = bytes[scanner.index]!;
      if (quote !== 0x22 && quote !== 0x27) scanner.expected(`the value of ${name.text} in quotes`);
    }
    const start = scanner.index + 1;
    let i = start;
    let code = bytes[i]!;
    while (code > 0x3c || (code !== quote && code >= 0x20 && code !== 0x26 && code !== 0x3c)) {
      code = bytes[++i]!;
    }
    let value = text.slice(start, i);
    scanner.index = i;
    if (code !== quote) {
      value += this.#entities.attributeValue(scanner, text[start - 1]!, this.#onUnknown);
    }
    scanner.index++;
    return value;
  }

  #applyDtd(scanner: Scanner, start: number, given: Attribute[], list: AttributeList): Attribute[] {
    for (const attribute of given) {
      if (list.tokenised.get(attribute.name)) attribute.value = normaliseTokens(attribute.value);
    }
    if (list.defaults.length === 0) return given;
    // Many defaults on many elements multiply as an entity bomb does.
    this.#entities.charge(Math.max(0, list.defaults.length - FEW_ATTRIBUTES), scanner);
    const present = new Set(given.map(({ name }) => name));
    const attributes = [...given];
    for (const { name, value } of list.defaults) {
      if (present.has(name.text)) continue;
      attributeNames[attributes.length] = name;
      attributeStarts[attributes.length] = start;
      attributes.push(unqualified(name, value, false));
    }
    return attributes;
  }

  #anyQualified(count: number): boolean {
    for (let i = 0; i < count; i++) {
      const name = attributeNames[i]!;
      if (name.prefix !== '' || name.declaresNamespace || !name.isQName) return true;
    }
    return false;
  }

  #declarations(scanner: Scanner, attributes: Attribute[]): readonly NamespaceDeclaration[] {
    let declarations: NamespaceDeclaration[] | undefined;
    for (let i = 0; i < attributes.length; i++) {
      const name = attributeNames[i]!;
      if (!name.declaresNamespace) continue;
      requireQName(name, scanner, attributeStarts[i]!);
      const prefix = name.prefix === '' ? '' : name.localName;
      const { value } = attributes[i]!;
      const namespace = value === name.declared ? name.declared : (name.declared = intern(value));
      const fault = declarationFault(prefix, namespace);
      if (fault !== undefined) scanner.fail(fault, attributeStarts[i]);
      if (declarations === undefined) declarations = [{ prefix, namespace }];
      else declarations.push({ prefix, namespace });
    }
    return declarations ?? NO_DECLARATIONS;
  }

  /** Gives prefixed attributes their namespaces, and leaves out the declarations. */
  #qualify(scanner: Scanner, all: Attribute[], scope: NamespaceScope, drop: boolean): Attribute[] {
    for (let i = 0; i < all.length; i++) {
      const name = attributeNames[i]!;
      if (name.declaresNamespace || (name.prefix === '' && name.isQName)) continue;
      if (name.scope !== scope) resolve(name, scope, scanner, attributeStarts[i]!);
      const attribute = all[i]!;
      attribute.prefix = name.prefix;
      attribute.localName = name.localName;
      attribute.namespace = name.namespace;
    }
    this.#refuseDuplicates(scanner, all);
    if (!drop) return all;
    let kept = NO_ATTRIBUTES;
    for (let i = 0; i < all.length; i++) {
      if (!attributeNames[i]!.declaresNamespace) kept = appended(kept, all[i]!);
    }
    return kept;
  }

  #refuseDuplicates(scanner: Scanner, attributes: Attribute[]): void {
    const seen = attributes.length > FEW_ATTRIBUTES ? new Map<string, Set<string>>() : undefined;
    for (let i = 0; i < attributes.length; i++) {
      const { name, localName, namespace } = attributes[i]!;
      if (seen) {
        const names = seen.get(namespace) ?? new Set();
        seen.set(namespace, names);
        if (names.size < names.add(localName).size) continue;
      }
      for (let j = 0; j < i; j++) {
        const other = attributes[j]!;
        if (other.localName !== localName || other.namespace !== namespace) continue;
        const alias = other.name === name ? '' : `, once as ${other.name}`;
        scanner.fail(`the attribute ${name} is given twice${alias}`, attributeStarts[i]);
      }
    }
  }
}

/** Most tags have one or two attributes, and the first `push` would make room for 17. */
function appended(attributes: Attribute[], attribute: Attribute): Attribute[] {
  if (attributes.length === 0) return [attribute];
  if (attributes.length === 1) return [attributes[0]!, attribute];
  attributes.push(attribute);
  return attributes;
}

function unqualified({ text }: Name, value: string, specified: boolean): Attribute {
  return { name: text, prefix: '', localName: text, namespace: '', value, specified };
}

function requireQName(name: Name, scanner: Scanner, index: number): void {
  if (name.isQName) return;
  scanner.fail(`${describeValue(name.text)} is not of the form name or prefix:name`, index);
}

function resolve(name: Name, scope: NamespaceScope, scanner: Scanner, index: number): void {
  requireQName(name, scanner, index);
  name.namespace =
    scope.resolve(name.prefix) ??
    scanner.fail(`the prefix "${name.prefix}" of ${name.text} is not declared`, index);
  name.scope = scope;
}
