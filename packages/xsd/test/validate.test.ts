import { expect, test } from 'vitest';
import type { Violation } from '../src/index.js';
import { compile, element, restricted, root, XSI } from './schemas.js';

test.each([
  ['long', '', '9223372036854775807', '9223372036854775808', 'at most 9223372036854775807'],
  ['decimal', 'minExclusive="0.1"', '0.10000000000000000001', '0.10', 'above 0.1'],
  ['decimal', 'totalDigits="3"', '012.30', '12.34', 'at most 3 digits'],
  ['decimal', 'enumeration="1.0"', '+1', '2', '"1.0"'],
  ['string', 'length="2"', '😀😀', 'abc', 'exactly 2 characters'],
  [
    'string',
    'enumeration="\u00fc"',
    '\u00fc',
    'u\u0308',
    '"\u00fc", in the same Unicode normalisation form',
  ],
  ['token', 'maxLength="3"', ' a \n b ', 'a bc', 'at most 3 characters'],
  ['hexBinary', 'minLength="2"', '00ff', '00', 'at least 2 bytes'],
  [
    'dateTime',
    'maxInclusive="2000-01-01T00:00:00Z"',
    '2000-01-01T01:00:00+01:00',
    '1999-12-31T23:00:00',
    'at most 2000-01-01T00:00:00Z',
  ],
  ['duration', 'maxInclusive="P1M"', 'P27D', 'P30D', 'at most P1M'],
  ['date', '', '2000-02-29', '1900-02-29', 'a date such as 2001-12-31'],
  ['NMTOKENS', 'length="2"', 'a b', 'a', 'exactly 2 items'],
])('%s %s takes %j and not %j', (base, facet, good, bad, expected) => {
  const schema = compile(restricted(base, facet && `<xs:${facet.replace('=', ' value=')}/>`));
  expect(schema.validate(`<r>${good}</r>`)).toEqual([]);
  expect(schema.validate(`<r>${bad}</r>`)).toMatchObject([{ expected }]);
});

const list = compile(
  root(
    `<xs:sequence>${element('a')}${element('b', 'maxOccurs="9"')}${element('c', 'nillable="true"')}</xs:sequence><xs:attribute name="id" use="required"/>`,
  ),
);
const faulty = '<r>\n<b>1</b>\n <b>é</b><z/>\n<c u="1">3</c></r>';

test('reports each fault once, and goes on', () => {
  expect(list.validate(faulty).map(({ message }) => message)).toEqual([
    '/r: expected the attribute id, found none at line 1, column 1',
    '/r/b: expected <a>, found <b> at line 2, column 1',
    '/r/b[2]: expected an integer, found "é" at line 3, column 2',
    '/r/z: expected <b> or <c>, found <z> at line 3, column 10',
    '/r/c/@u: expected no attribute, found u at line 4, column 1',
  ]);
});

test('gives the same for UTF-16 with CRLF, a byte at a time', () => {
  const found: Violation[] = [];
  const validator = list.createValidator((violation) => found.push(violation));
  for (const byte of Buffer.from(`\ufeff${faulty.replaceAll('\n', '\r\n')}`, 'utf16le'))
    validator.write(Uint8Array.of(byte));
  validator.end();
  expect(found).toEqual(list.validate(faulty));
});

test('ill-formed XML is the last violation', () => {
  expect(list.validate('<r id=""><a>1</b>')).toMatchObject([
    { code: 'malformed', path: '/r/a', line: 1 },
  ]);
});

test('names the namespace when that is the fault', () => {
  const [violation] = compile(element('r'), 'targetNamespace="urn:a"').validate('<r>1</r>');
  expect(violation!.reason).toBe('expected the root <r> in "urn:a", found <r> in no namespace');
});

test('nil needs a nillable element and no content', () => {
  const paths = (content: string) =>
    list.validate(`<r id="" ${XSI}>${content}</r>`).map(({ path }) => path);
  expect(paths('<a>1</a><b>1</b><c xsi:nil="true"/>')).toEqual([]);
  expect(paths('<a xsi:nil="true">1</a><b>1</b><c xsi:nil="true">1</c>')).toEqual([
    '/r/a/@xsi:nil',
    '/r/c',
  ]);
});

test('keys compare values, and references may come first', () => {
  const schema =
    compile(`<xs:element name="r"><xs:complexType><xs:choice maxOccurs="unbounded">${element('k')}${element('ref')}${element('id', '', 'xs:ID')}${element('idref', '', 'xs:IDREF')}</xs:choice></xs:complexType>
    <xs:key name="K"><xs:selector xpath=".//k"/><xs:field xpath="."/></xs:key>
    <xs:keyref name="R" refer="K"><xs:selector xpath="ref"/><xs:field xpath="."/></xs:keyref></xs:element>`);
  const paths = (content: string) => schema.validate(`<r>${content}</r>`).map(({ path }) => path);
  expect(paths('<ref>01</ref><k>1</k><idref>a</idref><id>a</id>')).toEqual([]);
  expect(paths('<k>1</k><k>+1</k><ref>2</ref><idref>a</idref>')).toEqual([
    '/r/k[2]',
    '/r/ref',
    '/r/idref',
  ]);
});
