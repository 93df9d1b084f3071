export { detach, isName, isNcName, isNmtoken } from './characters.js';
export type {
  Doctype,
  EntityDeclaration,
  EntityResolver,
  ExternalId,
  NamespaceDeclaration,
  ParseOptions,
  Position,
  StartTag,
  XmlAttribute,
  XmlDeclaration,
  XmlHandler,
  XmlName,
} from './events.js';
export { NamespaceScope, XML_NAMESPACE, XSD_NAMESPACE, XSI_NAMESPACE } from './namespaces.js';
export { parseXml, XmlParser } from './parser/parser.js';
export { attributeValue, childElements, parseTree, textContent, treeBuilder } from './tree.js';
export type { XmlElement, XmlNode } from './tree.js';
