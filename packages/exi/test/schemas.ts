import { compileXsd } from '@x/xsd';
import { randomFrom } from './documents.js';

export const schemaOf = (body: string) =>
  compileXsd([
    {
      name: 'test.xsd',
      text: `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">${body}</xs:schema>`,
    },
  ]);

export const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

export const order = schemaOf(`
  <xs:element name="order" type="Order"/>
  <xs:complexType name="Order"><xs:sequence>
    <xs:element name="count" type="xs:unsignedByte"/>
    <xs:element name="note" type="xs:string" minOccurs="0" nillable="true"/>
    <xs:any namespace="##other" minOccurs="0" processContents="lax"/>
  </xs:sequence><xs:attribute name="id" type="xs:int"/></xs:complexType>
  <xs:complexType name="Rush"><xs:complexContent><xs:extension base="Order">
    <xs:attribute name="by" type="xs:date"/>
  </xs:extension></xs:complexContent></xs:complexType>`);

const restriction = (name: string, base: string, facets: string) =>
  `<xs:simpleType name="${name}"><xs:restriction base="xs:${base}">${facets}</xs:restriction></xs:simpleType>`;

const NAMED =
  restriction('Small', 'int', '<xs:minInclusive value="-3"/><xs:maxInclusive value="9"/>') +
  restriction(
    'Colour',
    'string',
    ['red', '"); //', 'blue'].map((value) => `<xs:enumeration value='${value}'/>`).join(''),
  ) +
  restriction('Only', 'string', '<xs:enumeration value="one"/>') +
  restriction('Prime', 'int', '<xs:enumeration value="2"/><xs:enumeration value="3"/>') +
  restriction('Word', 'string', '<xs:pattern value="[a-z]*"/>') +
  '<xs:simpleType name="Numbers"><xs:list itemType="xs:short"/></xs:simpleType>';

const SIMPLE = [
  ...'Small Colour Only Prime Word Numbers'.split(' '),
  ...'string boolean integer unsignedLong short byte decimal double date dateTime hexBinary base64Binary'
    .split(' ')
    .map((name) => `xs:${name}`),
];

/** A schema with the root `root`. */
export function randomSchema(seed: number) {
  const { below, pick } = randomFrom(seed);
  const awkward = ['__proto__', 'toString', 'a-b'];
  let names = 0;
  const name = () => (below(6) === 0 && awkward.pop()) || `e${names++}`;
  const counts = () =>
    `minOccurs="${pick([0, 1, 1])}" maxOccurs="${pick([1, 1, 1, 2, 9, 'unbounded'])}"`;
  const attributes = () =>
    Array.from(
      { length: below(3) },
      () =>
        `<xs:attribute name="${name()}" type="${pick(SIMPLE)}" use="${pick(['optional', 'required'])}"/>`,
    ).join('');
  const element = (depth: number, occurs: string): string =>
    depth > 0 && below(3) === 0
      ? `<xs:element name="${name()}" ${occurs}>${complex(depth - 1)}</xs:element>`
      : `<xs:element name="${name()}" type="${pick(SIMPLE)}" nillable="${below(5) === 0}" ${occurs}/>`;
  function group(depth: number, nested: boolean): string {
    const kind = pick(['sequence', 'sequence', 'choice']);
    const parts = Array.from({ length: 1 + below(4) }, () =>
      !nested && below(5) === 0 ? group(depth, true) : element(depth, counts()),
    );
    return `<xs:${kind} minOccurs="${below(2)}" maxOccurs="${pick([1, 1, 1, 'unbounded'])}">${parts.join('')}</xs:${kind}>`;
  }
  function complex(depth: number): string {
    const content = [
      () =>
        `<xs:simpleContent><xs:extension base="${pick(SIMPLE)}">${attributes()}</xs:extension></xs:simpleContent>`,
      () =>
        `<xs:all>${element(depth, '')}${element(depth, 'minOccurs="0"')}</xs:all>${attributes()}`,
    ][below(8)];
    return `<xs:complexType mixed="${!content && below(8) === 0}">${content?.() ?? group(depth, false) + attributes()}</xs:complexType>`;
  }
  return schemaOf(`<xs:element name="root">${complex(2)}</xs:element>${NAMED}`);
}
