import { compileXsd, SchemaError } from '../src/index.js';

export const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

/** A schema document whose `body` starts on line 2. */
export const xsd = (body: string, attributes = '') =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" ${attributes}>\n${body}</xs:schema>`;

export const compile = (body: string, attributes = '') =>
  compileXsd([{ name: 'test.xsd', text: xsd(body, attributes) }]);

/** A root `r` with this content. */
export const root = (content: string, attributes = '') =>
  `<xs:element name="r"><xs:complexType ${attributes}>${content}</xs:complexType></xs:element>`;

export const restricted = (base: string, facets: string) =>
  `<xs:element name="r"><xs:simpleType><xs:restriction base="xs:${base}">${facets}</xs:restriction></xs:simpleType></xs:element>`;

export const element = (name: string, attributes = '', type = 'xs:int') =>
  `<xs:element name="${name}" type="${type}" ${attributes}/>`;

export function diagnosticsOf(work: () => unknown) {
  try {
    work();
  } catch (error) {
    if (error instanceof SchemaError) return error.diagnostics;
    throw error;
  }
  return [];
}
