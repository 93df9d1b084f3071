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
export { routeElements } from './route.js';
export { attributeValue, childElements, parseTree, textContent, treeBuilder } from './tree.js';
export type { XmlElement, XmlNode } from './tree.js';
export {
  formatBase64Binary,
  formatHexBinary,
  parseBase64Binary,
  parseHexBinary,
} from './lexical/binary.js';
export {
  formatBitString,
  formatNamedBits,
  parseBitString,
  parseNamedBits,
} from './lexical/bits.js';
export type { NamedBits } from './lexical/bits.js';
export { formatBoolean, parseBoolean } from './lexical/boolean.js';
export { formatDateTime, parseDateTime } from './lexical/date-time.js';
export type { DateTime, DateTimeType } from './lexical/date-time.js';
export { formatDecimal, parseDecimal } from './lexical/decimal.js';
export { formatDuration, parseDuration } from './lexical/duration.js';
export type { Duration } from './lexical/duration.js';
export { formatDouble, formatFloat32, parseDouble, parseFloat32 } from './lexical/floating.js';
export { formatInteger, integerFormatForPattern, parseInteger } from './lexical/integer.js';
export type { IntegerFormat, NumberFormat } from './lexical/number-format.js';
export { readSoapArrayType, writeSoapArrayType } from './soap/array.js';
export type { SoapArrayType } from './soap/array.js';
export { endSoapEnvelope, parseSoapEnvelope, startSoapEnvelope } from './soap/envelope.js';
export type { SoapEnvelope } from './soap/envelope.js';
export { writeSoapFault } from './soap/fault.js';
export type { SoapFault } from './soap/fault.js';
export type { ExpandedName, SoapVersion } from './soap/version.js';
export type { WritableDoctype } from './writer/markup.js';
export type { WritableName } from './writer/open-tag.js';
export { XmlWriter } from './writer/writer.js';
export type { WriterOptions } from './writer/writer.js';
