// Elements that a wildcard matched, kept as they were.
import { XSI_NAMESPACE, type NamespaceScope, type StartTag, type XmlWriter } from '@x/xml';
import { keyOfName, nameOfKey } from '../components.js';
import { badValue } from './simple-value.js';

/** An element that a wildcard matched. Names are `{uri}local`, or `local` in no namespace. */
export interface AnyElement {
  name: string;
  /** The name in its `xsi:type`. */
  type?: string;
  attributes?: Record<string, string>;
  children?: (AnyElement | string)[];
  /** The prefixes that its text and attribute values seem to use, in case those are QNames. */
  namespaces?: Record<string, string>;
}

export type Properties = Record<string, unknown>;

/** Sets an own property, even one named `__proto__`. */
export function put(object: object, key: string, value: unknown): void {
  if (key !== '__proto__') (object as Properties)[key] = value;
  else
    Object.defineProperty(object, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
}

/** Reads an own property, so that a name such as `constructor` is data. */
export const get = (object: Properties, key: string): unknown =>
  Object.hasOwn(object, key) ? object[key] : undefined;

export function requireObject(value: unknown): Properties {
  const isObject =
    typeof value === 'object' &&
    value !== null &&
    !Array.isArray(value) &&
    !ArrayBuffer.isView(value);
  return isObject ? (value as Properties) : badValue('an object', value);
}

export const requireArray = (value: unknown): unknown[] =>
  Array.isArray(value) ? value : badValue('an array', value);
export const requireString = (value: unknown): string =>
  typeof value === 'string' ? value : badValue('a string', value);

/** The prefixes that start a word of `text`, with their namespaces. */
export function prefixesIn(text: string, scope: NamespaceScope): [string, string][] {
  if (!text.includes(':')) return [];
  return (text.match(/(?<![^\s/[(@])[^\s:/[(@]+(?=:[^\s/:])/g) ?? []).flatMap(
    (prefix): [string, string][] => {
      const namespace = prefix === 'xml' ? undefined : scope.resolve(prefix);
      return namespace === undefined ? [] : [[prefix, namespace]];
    },
  );
}

export function notePrefixes(element: AnyElement, text: string, scope: NamespaceScope): void {
  for (const [prefix, namespace] of prefixesIn(text, scope))
    put((element.namespaces ??= {}), prefix, namespace);
}

export function readAnyElement(tag: StartTag): AnyElement {
  const element: AnyElement = { name: keyOfName(tag) };
  for (const attribute of tag.attributes) {
    const isType = attribute.namespace === XSI_NAMESPACE && attribute.localName === 'type';
    const type = isType && tag.scope.resolveQName(attribute.value);
    if (type) element.type = keyOfName(type);
    else {
      put((element.attributes ??= {}), keyOfName(attribute), attribute.value);
      notePrefixes(element, attribute.value, tag.scope);
    }
  }
  return element;
}

export function writeAttributes(writer: XmlWriter, attributes: unknown, namespaces: unknown): void {
  for (const [prefix, namespace] of Object.entries(requireObject(namespaces ?? {})))
    writer.namespace(prefix, requireString(namespace));
  for (const [name, value] of Object.entries(requireObject(attributes ?? {})))
    writer.attribute(nameOfKey(name), requireString(value));
}

/** Writes the start of an element, and gives its children. */
export function startAnyElement(writer: XmlWriter, value: unknown): unknown[] {
  const { name, type, attributes, children = [], namespaces, ...rest } = requireObject(value);
  const [extra] = Object.keys(rest);
  if (extra !== undefined)
    badValue('the property name, type, attributes, children or namespaces', extra);
  writer.startElement(
    nameOfKey(typeof name === 'string' ? name : badValue('a name as {uri}local', name)),
  );
  writeAttributes(writer, attributes, namespaces);
  if (type !== undefined) writer.xsiType(nameOfKey(requireString(type)));
  return requireArray(children);
}
