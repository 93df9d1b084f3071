import type { ParseOptions } from '../events.js';
import { parseXml } from '../parser/parser.js';
import { childElements, treeBuilder, type XmlElement } from '../tree.js';
import type { XmlWriter } from '../writer/writer.js';
import { readFault, type SoapFault } from './fault.js';
import { badSoap } from './read.js';
import { envelopeName, namespacesOf, SOAP_VERSIONS, type SoapVersion } from './version.js';

/** A parsed SOAP message. */
export interface SoapEnvelope {
  readonly version: SoapVersion;
  readonly header: XmlElement | undefined;
  readonly body: XmlElement;
  readonly fault: SoapFault | undefined;
}

/** Opens an envelope and its body. `header` writes the header's entries. */
export function startSoapEnvelope(
  writer: XmlWriter,
  version: SoapVersion,
  header?: (writer: XmlWriter) => void,
): void {
  writer.startElement({ ...envelopeName(version, 'Envelope'), prefix: 'soap' });
  if (header) {
    header(writer.startElement(envelopeName(version, 'Header')));
    writer.endElement();
  }
  writer.startElement(envelopeName(version, 'Body'));
}

/** Closes the body and the envelope. */
export function endSoapEnvelope(writer: XmlWriter): void {
  writer.endElement().endElement();
}

/** Parses a SOAP 1.1 or 1.2 message. A fault is returned, not thrown. */
export function parseSoapEnvelope(
  input: string | Uint8Array,
  options?: Pick<ParseOptions, 'encoding' | 'limits'>,
): SoapEnvelope {
  const roots: XmlElement[] = [];
  const builder = treeBuilder((element) => roots.push(element), options);
  builder.doctype = (_, at) => badSoap('a SOAP message cannot have a DOCTYPE', at);
  parseXml(input, builder, options);
  const root = roots[0]!;
  const version = SOAP_VERSIONS.find((each) => namespacesOf(each).envelope === root.namespace);
  if (version === undefined || root.localName !== 'Envelope') {
    const found = `${root.localName} in ${root.namespace || 'no namespace'}`;
    badSoap(`expected a SOAP 1.1 or 1.2 Envelope, found ${found}`, root);
  }
  const parts = childElements(root);
  const take = (name: string): XmlElement | undefined =>
    parts[0]?.localName === name && parts[0].namespace === root.namespace
      ? parts.shift()
      : undefined;
  const header = take('Header');
  const body = take('Body') ?? badSoap('expected the SOAP Body', parts[0] ?? root);
  // 1.1 allows elements of other namespaces after the body.
  const extra = parts.find((part) => version === '1.2' || part.namespace === root.namespace);
  if (extra) badSoap(`${extra.name} cannot follow the SOAP Body`, extra);
  const [fault] = childElements(body, 'Fault', root.namespace);
  return { version, header, body, fault: fault && readFault(fault, version) };
}
