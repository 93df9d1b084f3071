import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { describe, expect, test } from 'vitest';
import {
  attributeValue,
  childElements,
  detach,
  parseTree,
  parseXml,
  routeElements,
  textContent,
  treeBuilder,
  XmlParser,
} from '../src/index.js';
import { events, lastEvent } from './events.js';

const SAMPLE = `<?xml version="1.0"?>
<!DOCTYPE r [<!ENTITY e "x<b/>y"><!ATTLIST r n NMTOKENS " 1  2 ">]>
<r xmlns="urn:a" xmlns:p="urn:p" p:v="a\tb&#9;&lt;">é&amp;&e;
  <![CDATA[<&]]><!--c--><?t d?>😀</r>`;

describe('events', () => {
  test('carry their positions, namespaces, defaults and expansions', () => {
    expect(events(SAMPLE)).toEqual([
      '2:1 doctype r <!ENTITY e "x<b/>y"><!ATTLIST r n NMTOKENS " 1  2 ">',
      '3:1 <{urn:a}r {urn:p}v=a b\t< n=1 2>',
      '3:52 text é&x',
      '3:58 <{urn:a}b>',
      '3:58 </{urn:a}b>',
      '3:58 text y\n  ',
      '4:3 cdata <&',
      '4:17 comment c',
      '4:25 pi t d',
      '4:32 text 😀',
      '4:34 </{urn:a}r>',
    ]);
  });

  test('arrive as soon as their markup is whole', () => {
    const names: string[] = [];
    const parser = new XmlParser({ startElement: (tag) => void names.push(tag.name) });
    for (const chunk of ['<stream', ' version="1"', '>']) parser.write(chunk);
    expect(names).toEqual(['stream']);
  });

  test('leave entities unexpanded on request', () => {
    const seen: string[] = [];
    const handler = { text: (t) => seen.push(t), entityReference: (n) => seen.push(`&${n}`) };
    parseXml('<!DOCTYPE a [<!ENTITY e "x">]><a>1&lt;&e;2</a>', handler, { expandEntities: false });
    expect(seen).toEqual(['1<', '&e', '2']);
  });

  test('end long text at each kind of markup', () => {
    const long = 'é long run of text '.repeat(5);
    const input = `<a>${long}&amp;${long}]${long}<b/>${long}]]></a>`;
    expect(events(input)[1]).toBe(`1:4 text ${long}&${long}]${long}`);
    expect(lastEvent(input)).toContain(`1:${input.indexOf(']]>') + 1} [malformed]`);
    for (const step of [1, 50, 97]) expect(events(input, {}, step)).toEqual(events(input));
  });

  test('treat __proto__ as a name like any other', () => {
    expect(events('<__proto__ xmlns:__proto__="__proto__" __proto__:a="1"/>')[0]).toBe(
      '1:1 <__proto__ {__proto__}a=1>',
    );
  });

  test('survive a parser that runs inside a handler', () => {
    const texts: string[] = [];
    parseXml('<a><b>&lt;x>1&lt;/x></b><b>&lt;y>2&lt;/y></b></a>', {
      text: (text) => texts.push(textContent(parseTree(text))),
    });
    expect(texts).toEqual(['1', '2']);
  });

  test('stay right when the names outgrow the name table', () => {
    const names = Array.from({ length: 30_000 }, (_, i) => `n${i}`);
    const root = parseTree(`<r>${names.map((name) => `<${name}></${name}>`).join('')}</r>`);
    expect(childElements(root).map(({ name }) => name)).toEqual(names);
  });
});

test.each([
  ['', '1:1 [truncated] expected a root element, found the end of the input'],
  ['<a>\n<b></a>', '2:4 [malformed] expected </b> for the element on line 2, found </a>'],
  ['<a><b>', '1:7 [truncated] expected </b> for the element on line 1'],
  ['<a>AT&T </a>', '1:8 [malformed] expected ";" to end the entity reference, found " " (write'],
  ['<a>1 < 2</a>', '1:7 [malformed] expected an element name, found " " (write a literal <'],
  ['<a>&nbsp;</a>', '1:4 [malformed] the entity &nbsp; is not declared'],
  ['<a b=1/>', '1:6 [malformed] expected the value of b in quotes'],
  ['<a b="1" b="2"/>', '1:10 [malformed] the attribute b is given twice'],
  [
    '<a xmlns:p="u" xmlns:q="u" p:b="" q:b=""/>',
    '1:35 [malformed] the attribute q:b is given twice, once as p:b',
  ],
  ['<p:a/>', '1:2 [malformed] the prefix "p" of p:a is not declared'],
  ['<a>\n\u0001</a>', '2:1 [malformed] XML 1.0 does not allow the character U+0001'],
  ['<a>é\ud800</a>', '1:5 [malformed] XML 1.0 does not allow the character U+D800'],
  ['<a>]]></a>', '1:4 [malformed] text cannot hold "]]>"'],
  ['<a/><b/>', '1:5 [trailing-data] a document has one root element'],
  ['\n<?xml version="1.0"?><a/>', '2:1 [malformed] the XML declaration must be at the very start'],
])('%j is refused with its cause', (input, error) => {
  expect(lastEvent(input)).toContain(error);
  expect(lastEvent(input, {}, 1)).toContain(error);
});

test('a parser that has failed stays failed', () => {
  const parser = new XmlParser({});
  expect(() => parser.write('<a></b>')).toThrow('found </b>');
  expect(() => parser.end('</a>')).toThrow('found </b>');
});

describe('damaged documents', () => {
  const PLAIN = SAMPLE.replace(/<!DOCTYPE.*/, '').replace('&e;', '<p:c a="1" b=\'2\'></p:c>');
  const piece = fc.constantFrom(
    ...'<>&;"\'=/!?-[]:# \r\n\0aé\uffff',
    '',
    ']]>',
    '--',
    '&#0;',
    '😀',
  );
  const damaged = (text: string) =>
    fc
      .array(fc.tuple(fc.nat(text.length), fc.nat(2), piece), { maxLength: 3 })
      .map((edits) => edits.reduce((s, [i, n, p]) => s.slice(0, i) + p + s.slice(i + n), text));

  test('give the same events and error however they are cut', () => {
    const property = fc.property(damaged(SAMPLE), fc.integer({ min: 1, max: 20 }), (text, step) => {
      expect(events(text, {}, step)).toEqual(events(text));
      expect(events(Buffer.from(text), {}, step)).toEqual(events(Buffer.from(text)));
    });
    fc.assert(property, { seed: 1, numRuns: 700 });
  });

  test('that are accepted have the text that saxes finds', () => {
    let accepted = 0;
    const property = fc.property(damaged(PLAIN), (text) => {
      if (/\[[\w-]+\] /.test(lastEvent(text)!)) return;
      let theirs = '';
      const saxes = new SaxesParser({ xmlns: true });
      saxes.on('text', (each) => (theirs += each));
      saxes.on('cdata', (each) => (theirs += each));
      saxes.write(text).close();
      expect(textContent(parseTree(text)).trim()).toBe(theirs.trim());
      accepted++;
    });
    fc.assert(property, { seed: 2, numRuns: 3000 });
    expect(accepted).toBeGreaterThan(300);
  });
});

test('every code unit is accepted or refused as production 2 says, at each alignment', () => {
  for (const code of [
    ...Array(0x90).keys(),
    0xd7ff,
    0xd800,
    0xdfff,
    0xe000,
    0xf000,
    0xfffd,
    0xfffe,
    0xffff,
  ]) {
    const character = String.fromCharCode(code);
    for (const pad of ['', 'x', 'xx', 'xxx', 'é']) {
      const refused = lastEvent(`<a><![CDATA[${pad}${character}xxxx]]></a>`)!.includes('allow');
      expect(refused, `U+${code.toString(16)}`).toBe(
        /[^\t\n\r -\ud7ff\ue000-\ufffd]/.test(character),
      );
    }
  }
});

describe('encodings', () => {
  const text = (name: string) => `<?xml version="1.0" encoding="${name}"?>\n<a b="é">\n€</a>`;
  const utf16 = (source: string) => Buffer.from(source, 'utf16le');

  test.each([
    ['a BOM', Buffer.from(`\ufeff${text('UTF-8')}`)],
    ['CRLF', Buffer.from(text('UTF-8').replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(text('UTF-8').replaceAll('\n', '\r'))],
    ['UTF-16LE', utf16(`\ufeff${text('UTF-16')}`)],
    ['UTF-16BE with no BOM', utf16(text('UTF-16BE')).swap16()],
    ['Windows-1252', Buffer.from(text('windows-1252').replace('€', '\x80'), 'latin1')],
    ['ISO-8859-15', Buffer.from(text('ISO-8859-15').replace('€', '\xa4'), 'latin1')],
  ])('%s reads as the clean file does', (_, bytes) => {
    expect(events(bytes)).toEqual(events(text('UTF-8')));
    expect(events(bytes, {}, 1)).toEqual(events(text('UTF-8')));
  });

  test.each([
    [utf16(`\ufeff${text('UTF-8')}`), 'says UTF-8, but the bytes are UTF-16LE'],
    [Buffer.from(text('UTF-16')), 'says UTF-16, but the bytes are an 8-bit encoding'],
    [Buffer.from(`\ufeff${text('latin1')}`), 'says latin1, but the byte-order mark says UTF-8'],
    [
      Buffer.from(text('UTF-8'), 'latin1'),
      '2:7 [malformed] the declaration says UTF-8, but the byte 0xE9',
    ],
    [
      Buffer.from(text('US-ASCII')),
      '2:7 [malformed] the declaration says US-ASCII, but the byte 0xC3',
    ],
    [Buffer.from(text('klingon')), '[unsupported] the encoding "klingon"'],
  ])('a contradiction is named: %#', (bytes, error) => {
    expect(lastEvent(bytes)).toContain(error);
    expect(lastEvent(bytes, {}, 1)).toContain(error);
  });

  test('the option overrides the declaration', () => {
    const bytes = Buffer.from('<?xml version="1.0" encoding="UTF-8"?><a>\x93\xfa</a>', 'latin1');
    expect(events(bytes, { encoding: 'Shift_JIS' }, 1)[1]).toBe('1:42 text 日');
  });
});

describe('external entities', () => {
  const document = '<!DOCTYPE a [<!ENTITY e SYSTEM "e.xml">]><a>&e;</a>';

  test('are an error, not a gap, when nothing supplies them', () => {
    expect(lastEvent(document)).toContain('[unsupported] the entity &e; is in "e.xml"');
  });

  test('come from the resolver', () => {
    const resolve = (name: string) => ({ name, text: '<?xml encoding="UTF-8"?>from\r\nfile' });
    expect(textContent(parseTree(document, { resolve }))).toBe('from\nfile');
  });
});

describe('limits', () => {
  const levels = Array.from(
    { length: 12 },
    (_, i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`,
  );
  const bomb = `<!DOCTYPE a [<!ENTITY e0 "">${levels.join('')}]>`;
  const limits = { maxEntityExpansion: 10_000, maxLength: 1000 };

  test.each([
    [`${bomb}<a>&e12;</a>`, 'maxEntityExpansion'],
    [`${bomb}<a b="&e12;"/>`, 'maxEntityExpansion'],
    ['<a>'.repeat(257), 'maxDepth'],
    [`<a>${'x'.repeat(1001)}</a>`, 'maxLength'],
    [`<a><!--${'x'.repeat(1001)}--></a>`, 'maxLength'],
    [`<a b="${'>'.repeat(2000)}`, 'maxLength'],
  ])('case %# is refused', (input, limit) => {
    expect(lastEvent(input, { limits })).toContain(`over the limit ${limit}`);
    expect(lastEvent(input, { limits }, 7)).toContain(`over the limit ${limit}`);
  });

  test('a bomb is refused before any of it is expanded', () => {
    expect(events(`${bomb.replace('""', '"<b/>"')}<a>&e12;</a>`).slice(1)).toEqual([
      expect.stringContaining('<a>'),
      expect.stringContaining('maxEntityExpansion'),
    ]);
  });

  test('a tag that is read again is not charged again', () => {
    const input = '<!DOCTYPE a [<!ENTITY e "12345">]><a b="&e;>>>>>>>>>>>>"/>';
    expect(lastEvent(input, { limits: { maxEntityExpansion: 5 } }, 1)).toBe('1:35 </a>');
  });

  test('depth costs no stack', () => {
    const input = `${'<a>'.repeat(100_000)}x${'</a>'.repeat(100_000)}`;
    expect(textContent(parseTree(input, { limits: { maxDepth: Infinity } }))).toBe('x');
  });

  test('a tree is bounded by maxItems', () => {
    expect(() => parseTree('<a><b/><b/></a>', { limits: { maxItems: 2 } })).toThrow('maxItems');
  });
});

describe('handlers and trees', () => {
  const input = '<r xmlns:p="urn:p"><h/><i t="p:x">1<![CDATA[2]]></i><i t="q:x">3</i></r>';

  test('a child handler hears the content, and its parent the end', () => {
    const heard: string[] = [];
    parseXml(input, {
      startElement: () => treeBuilder((element) => heard.push(element.name)),
      endElement: (tag) => heard.push(`/${tag.name}`),
    });
    expect(heard).toEqual(['h', 'i', 'i', '/r']);
  });

  test('a group of siblings is routed to one child', () => {
    const heard: unknown[] = [];
    const items = treeBuilder((element) => heard.push(element.children));
    const rest = { endElement: (tag) => heard.push(tag.name) };
    parseXml(
      input,
      routeElements((tag) => (tag.name === 'i' ? items : undefined), rest),
    );
    expect(heard).toEqual(['h', ['12'], ['3'], 'r']);
  });

  test('QName values resolve in the scope of their element', () => {
    const types = childElements(parseTree(input), 'i').map((item) =>
      item.scope.resolveQName(attributeValue(item, 't')!),
    );
    expect(types).toMatchObject([{ namespace: 'urn:p', localName: 'x' }, undefined]);
  });

  test('detach keeps the text', () => {
    expect(detach('😀 more than thirteen characters')).toBe('😀 more than thirteen characters');
  });
});
