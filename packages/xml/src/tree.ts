import { limitError, resolveLimits } from '@x/bitstream';
import type { ParseOptions, StartTag, XmlHandler } from './events.js';
import { parseXml } from './parser/parser.js';

/** An element with its content. */
export interface XmlElement extends StartTag {
  readonly children: XmlNode[];
}

/** An element, or a run of text with its CDATA sections merged in. */
export type XmlNode = XmlElement | string;

/**
 * A handler that builds each element that it is given, and passes it to `onElement` once it is
 * whole. Return it from `startElement` to read a large document one record at a time.
 */
export function treeBuilder(
  onElement: (element: XmlElement) => void,
  options: Pick<ParseOptions, 'limits'> = {},
): XmlHandler {
  const limits = resolveLimits(options.limits);
  const open: XmlElement[] = [];
  let count = 0;
  return {
    startElement(tag) {
      const { line, column } = tag;
      if (++count > limits.maxItems) {
        throw limitError('maxItems', limits, `a tree of ${count} elements`, { line, column });
      }
      const element: XmlElement = {
        name: tag.name,
        prefix: tag.prefix,
        localName: tag.localName,
        namespace: tag.namespace,
        attributes: tag.attributes,
        declarations: tag.declarations,
        scope: tag.scope,
        selfClosing: tag.selfClosing,
        line,
        column,
        children: [],
      };
      open.at(-1)?.children.push(element);
      open.push(element);
    },
    endElement() {
      const element = open.pop()!;
      if (open.length > 0) return;
      count = 0;
      onElement(element);
    },
    text(text) {
      const children = open.at(-1)?.children;
      if (children === undefined) return;
      const last = children.at(-1);
      if (typeof last === 'string') children[children.length - 1] = last + text;
      else children.push(text);
    },
  };
}

/** Parses a document to its root element. Comments and processing instructions are left out. */
export function parseTree(input: string | Uint8Array, options?: ParseOptions): XmlElement {
  let root: XmlElement | undefined;
  const keep = (element: XmlElement): void => {
    root = element;
  };
  parseXml(input, treeBuilder(keep, options), options);
  return root!;
}

/** The value of an attribute. `namespace` defaults to none. */
export function attributeValue(
  tag: StartTag,
  localName: string,
  namespace: string = '',
): string | undefined {
  for (const attribute of tag.attributes) {
    if (attribute.localName === localName && attribute.namespace === namespace) {
      return attribute.value;
    }
  }
  return undefined;
}

/** The child elements: all, or those with a local name, and in a namespace if one is given. */
export function childElements(
  parent: XmlElement,
  localName?: string,
  namespace?: string,
): XmlElement[] {
  return parent.children.filter(
    (child): child is XmlElement =>
      typeof child !== 'string' &&
      (localName === undefined || child.localName === localName) &&
      (namespace === undefined || child.namespace === namespace),
  );
}

/** All the text in an element, at any depth. */
export function textContent(element: XmlElement): string {
  let text = '';
  const pending: XmlNode[] = [element];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    if (typeof node === 'string') text += node;
    else for (let i = node.children.length; i-- > 0;) pending.push(node.children[i]!);
  }
  return text;
}
