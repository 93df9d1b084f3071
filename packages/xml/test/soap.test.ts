import { expect, test } from 'vitest';
import * as xml from '../src/index.js';

const ENVELOPE_11 = 'http://schemas.xmlsoap.org/soap/envelope/';
const ENVELOPE_12 = 'http://www.w3.org/2003/05/soap-envelope';
const int = { namespace: xml.XSD_NAMESPACE, localName: 'int' };

function message(version: xml.SoapVersion, body: (writer: xml.XmlWriter) => void, header?) {
  const writer = new xml.XmlWriter();
  xml.startSoapEnvelope(writer, version, header);
  body(writer);
  xml.endSoapEnvelope(writer);
  return writer.end();
}

test('a 1.1 fault has unqualified parts and the 1.1 spelling of its code', () => {
  const text = message('1.1', (writer) =>
    xml.writeSoapFault(writer, '1.1', {
      code: 'Sender',
      reason: 'a < b',
      node: 'urn:n',
      detail: (w) => w.element('why'),
    }),
  );
  expect(text).toBe(
    `<soap:Envelope xmlns:soap="${ENVELOPE_11}"><soap:Body><soap:Fault>` +
      '<faultcode>soap:Client</faultcode><faultstring>a &lt; b</faultstring>' +
      '<faultactor>urn:n</faultactor><detail><why/></detail></soap:Fault></soap:Body></soap:Envelope>',
  );
  expect(xml.parseSoapEnvelope(text).fault).toMatchObject({
    code: 'Client',
    reason: 'a < b',
    node: 'urn:n',
    detail: { name: 'detail' },
  });
});

test('a 1.2 fault nests its subcodes, after a header', () => {
  const fault = {
    code: 'Receiver',
    subcodes: [{ namespace: 'urn:m', localName: 'Late' }],
    reason: 'late',
    language: 'en',
    role: 'urn:r',
  };
  const text = message(
    '1.2',
    (writer) => xml.writeSoapFault(writer, '1.2', fault),
    (writer) => writer.element('h'),
  );
  expect(text).toBe(
    `<soap:Envelope xmlns:soap="${ENVELOPE_12}"><soap:Header><h/></soap:Header><soap:Body><soap:Fault>` +
      '<soap:Code><soap:Value>soap:Receiver</soap:Value><soap:Subcode>' +
      '<soap:Value xmlns:ns1="urn:m">ns1:Late</soap:Value></soap:Subcode></soap:Code>' +
      '<soap:Reason><soap:Text xml:lang="en">late</soap:Text></soap:Reason>' +
      '<soap:Role>urn:r</soap:Role></soap:Fault></soap:Body></soap:Envelope>',
  );
  expect(xml.parseSoapEnvelope(text)).toMatchObject({
    version: '1.2',
    header: { localName: 'Header' },
    fault,
  });
});

test.each([
  ['1.1', { itemType: int, size: [2, 3], ranks: [2] }, 'enc:arrayType="xs:int[,][2,3]"'],
  ['1.1', { itemType: int, size: [] }, 'enc:arrayType="xs:int[]"'],
  ['1.2', { itemType: int, size: [undefined, 3] }, 'enc:itemType="xs:int" enc:arraySize="* 3"'],
] as const)('an array type in %s: %#', (version, type, written) => {
  const writer = new xml.XmlWriter().startElement('list');
  xml.writeSoapArrayType(writer, version, type);
  const text = writer.endElement().end();
  expect(text).toContain(written);
  expect(xml.readSoapArrayType(xml.parseTree(text))).toEqual(type);
});

test.each([
  ['<Envelope/>', 'found Envelope in no namespace'],
  [`<Envelope xmlns="${ENVELOPE_12}"><Header/></Envelope>`, 'expected the SOAP Body'],
  [`<Envelope xmlns="${ENVELOPE_12}"><Body/><Header/></Envelope>`, 'cannot follow'],
  [`<Envelope xmlns="${ENVELOPE_11}"><Body><Fault/></Body></Envelope>`, 'has no faultcode'],
  ['<!DOCTYPE a><a/>', 'cannot have a DOCTYPE'],
])('%s is refused', (text, reason) => {
  expect(() => xml.parseSoapEnvelope(text)).toThrow(reason);
});
