// A schema and documents of any size, with the mix of types and facets of a business message.

export const ORDERS_XSD: string = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"
  xmlns="urn:orders" targetNamespace="urn:orders" elementFormDefault="qualified">
<xs:element name="orders"><xs:complexType><xs:sequence>
  <xs:element name="order" type="Order" maxOccurs="unbounded"/>
</xs:sequence></xs:complexType></xs:element>
<xs:complexType name="Order"><xs:sequence>
  <xs:element name="placed" type="xs:dateTime"/>
  <xs:element name="customer"><xs:complexType><xs:sequence>
    <xs:element name="name"><xs:simpleType><xs:restriction base="xs:string">
      <xs:maxLength value="70"/></xs:restriction></xs:simpleType></xs:element>
    <xs:choice><xs:element name="email" type="xs:token"/><xs:element name="phone" type="xs:token"/></xs:choice>
  </xs:sequence></xs:complexType></xs:element>
  <xs:element name="item" type="Item" maxOccurs="999"/>
  <xs:element name="note" type="xs:string" minOccurs="0"/>
</xs:sequence>
  <xs:attribute name="number" type="xs:unsignedInt" use="required"/>
  <xs:attribute name="status"><xs:simpleType><xs:restriction base="xs:token">
    <xs:enumeration value="open"/><xs:enumeration value="paid"/><xs:enumeration value="shipped"/>
  </xs:restriction></xs:simpleType></xs:attribute>
</xs:complexType>
<xs:complexType name="Item"><xs:sequence>
  <xs:element name="title" type="xs:string"/>
  <xs:element name="quantity" type="xs:positiveInteger"/>
  <xs:element name="price"><xs:simpleType><xs:restriction base="xs:decimal">
    <xs:minInclusive value="0"/><xs:fractionDigits value="2"/></xs:restriction></xs:simpleType></xs:element>
  <xs:element name="gift" type="xs:boolean" minOccurs="0"/>
</xs:sequence>
  <xs:attribute name="sku" use="required"><xs:simpleType><xs:restriction base="xs:string">
    <xs:pattern value="[A-Z]{2}-\\d{4,6}"/></xs:restriction></xs:simpleType></xs:attribute>
</xs:complexType>
</xs:schema>`;

export const START = '<orders xmlns="urn:orders">\n';
export const END = '</orders>\n';

const two = (n: number): string => String(n).padStart(2, '0');

function item(n: number): string {
  return `    <item sku="KX-${1000 + (n % 90_000)}">
      <title>Spare part ${n} for the series ${n % 17} pump</title>
      <quantity>${1 + (n % 40)}</quantity>
      <price>${n % 977}.${two(n % 100)}</price>${n % 5 === 0 ? '\n      <gift>true</gift>' : ''}
    </item>\n`;
}

export function order(n: number): string {
  const contact =
    n % 3 === 0
      ? `<phone>+1 555 01${two(n % 100)}</phone>`
      : `<email>account${n}@example.com</email>`;
  const items = Array.from({ length: 1 + (n % 5) }, (_, i) => item(n * 7 + i));
  return `  <order number="${n}" status="${['open', 'paid', 'shipped'][n % 3]!}">
    <placed>2024-${two(1 + (n % 12))}-${two(1 + (n % 28))}T${two(n % 24)}:${two(n % 60)}:00Z</placed>
    <customer><name>Account ${n}</name>${contact}</customer>
${items.join('')}  </order>\n`;
}
