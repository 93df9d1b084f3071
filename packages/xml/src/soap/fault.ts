// SOAP 1.1, section 4.4; SOAP 1.2 part 1, section 5.4.
import { XML_NAMESPACE } from '../namespaces.js';
import { attributeValue, childElements, textContent, type XmlElement } from '../tree.js';
import { refuse } from '../writer/escape.js';
import type { XmlWriter } from '../writer/writer.js';
import { badSoap, qnameIn } from './read.js';
import { envelopeName, namespacesOf, type ExpandedName, type SoapVersion } from './version.js';

/** A fault of either version. */
export interface SoapFault<Detail = XmlElement> {
  /**
   * A string is in the envelope's namespace. `Client` and `Sender`, and `Server` and `Receiver`,
   * are written as the version spells them. Only 1.1 takes a code of another namespace.
   */
  code: string | ExpandedName;
  /** 1.2 only. Outermost first. */
  subcodes?: readonly ExpandedName[];
  reason: string;
  /** The language of `reason`. 1.2 requires one, and gets `en` by default. */
  language?: string;
  /** Who failed: `faultactor` in 1.1. */
  node?: string;
  /** 1.2 only. */
  role?: string;
  detail?: Detail;
}

type WritableFault = SoapFault<XmlElement | ((writer: XmlWriter) => void)>;

const CODES_1_2 = [
  'VersionMismatch',
  'MustUnderstand',
  'DataEncodingUnknown',
  'Sender',
  'Receiver',
];

function writeDetail(writer: XmlWriter, name: ExpandedName, { detail }: WritableFault): void {
  if (detail === undefined) return;
  writer.startElement(name);
  if (typeof detail === 'function') detail(writer);
  else {
    for (const attribute of detail.attributes) writer.attribute(attribute, attribute.value);
    for (const child of detail.children) {
      if (typeof child === 'string') writer.text(child);
      else writer.tree(child);
    }
  }
  writer.endElement();
}

function writeFault11(writer: XmlWriter, fault: WritableFault): void {
  const { code, subcodes = [], role, language } = fault;
  if (subcodes.length > 0 || role !== undefined) refuse('a SOAP 1.1 fault has no subcodes or role');
  const plain = (localName: string): ExpandedName => ({ namespace: '', localName });
  const name =
    typeof code === 'string'
      ? envelopeName('1.1', code.replace(/^Sender$/, 'Client').replace(/^Receiver$/, 'Server'))
      : code;
  writer.startElement(envelopeName('1.1', 'Fault')).startElement(plain('faultcode'));
  writer.text(writer.qname(name)).endElement().startElement(plain('faultstring'));
  if (language !== undefined) writer.attribute('xml:lang', language);
  writer.text(fault.reason).endElement();
  if (fault.node !== undefined) writer.element(plain('faultactor'), fault.node);
  writeDetail(writer, plain('detail'), fault);
}

function writeFault12(writer: XmlWriter, fault: WritableFault): void {
  const name = (localName: string): ExpandedName => envelopeName('1.2', localName);
  const code =
    typeof fault.code === 'string'
      ? fault.code.replace(/^Client$/, 'Sender').replace(/^Server$/, 'Receiver')
      : '';
  if (!CODES_1_2.includes(code)) {
    refuse(`a SOAP 1.2 fault code is one of ${CODES_1_2.join(', ')}; others go in subcodes`);
  }
  writer.startElement(name('Fault'));
  const codes = [name(code), ...(fault.subcodes ?? [])];
  for (const [i, value] of codes.entries()) {
    writer.startElement(name(i === 0 ? 'Code' : 'Subcode')).startElement(name('Value'));
    writer.text(writer.qname(value)).endElement();
  }
  for (let open = codes.length; open > 0; open--) writer.endElement();
  writer.startElement(name('Reason')).startElement(name('Text'));
  writer.attribute('xml:lang', fault.language ?? 'en');
  writer.text(fault.reason).endElement().endElement();
  if (fault.node !== undefined) writer.element(name('Node'), fault.node);
  if (fault.role !== undefined) writer.element(name('Role'), fault.role);
  writeDetail(writer, name('Detail'), fault);
}

/** Writes a `Fault` in an open body. `detail` is a parsed detail element, or writes its content. */
export function writeSoapFault(
  writer: XmlWriter,
  version: SoapVersion,
  fault: SoapFault<XmlElement | ((writer: XmlWriter) => void)>,
): void {
  namespacesOf(version);
  if (version === '1.1') writeFault11(writer, fault);
  else writeFault12(writer, fault);
  writer.endElement();
}

export function readFault(element: XmlElement, version: SoapVersion): SoapFault {
  const { envelope } = namespacesOf(version);
  // Many 1.1 servers qualify the parts of a fault, which the standard leaves unqualified.
  const optional = (parent: XmlElement, name: string): XmlElement | undefined =>
    childElements(parent, name, version === '1.1' ? undefined : envelope)[0];
  const required = (parent: XmlElement, name: string): XmlElement =>
    optional(parent, name) ?? badSoap(`the SOAP ${parent.localName} has no ${name}`, parent);
  const qname = (value: XmlElement): ExpandedName => qnameIn(value, textContent(value));

  const is11 = version === '1.1';
  const holder = required(element, is11 ? 'faultcode' : 'Code');
  const code = qname(is11 ? holder : required(holder, 'Value'));
  const reason = is11
    ? required(element, 'faultstring')
    : required(required(element, 'Reason'), 'Text');
  const fault: SoapFault = {
    code: code.namespace === envelope ? code.localName : code,
    reason: textContent(reason),
  };
  const subcodes: ExpandedName[] = [];
  for (let sub = optional(holder, 'Subcode'); sub; sub = optional(sub, 'Subcode')) {
    subcodes.push(qname(required(sub, 'Value')));
  }
  const language = attributeValue(reason, 'lang', XML_NAMESPACE);
  const node = optional(element, is11 ? 'faultactor' : 'Node');
  const role = optional(element, 'Role');
  const detail = optional(element, is11 ? 'detail' : 'Detail');
  if (subcodes.length > 0) fault.subcodes = subcodes;
  if (language !== undefined) fault.language = language;
  if (node) fault.node = textContent(node);
  if (role) fault.role = textContent(role);
  if (detail) fault.detail = detail;
  return fault;
}
