import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { describe, expect, test } from 'vitest';
import { childElements, parseTree, XmlWriter, XSD_NAMESPACE } from '../src/index.js';

const inA = (localName: string) => ({ namespace: 'urn:a', localName });
const open = () => new XmlWriter().startElement('a');

test('indents elements, and leaves mixed content alone', () => {
  const writer = new XmlWriter({ declaration: true, bom: true, indent: 1, indentCharacter: '\t' });
  writer.comment('c').startElement('a').element('b', 'x').element('c');
  writer.startElement('p').text('t').startElement('i').element('u').endElement().endElement();
  expect(writer.endElement().end()).toBe(
    '\ufeff<?xml version="1.0" encoding="UTF-8"?>\n<!--c-->\n<a>\n\t<b>x</b>\n\t<c/>\n\t<p>t<i><u/></i></p>\n</a>\n',
  );
});

test('declares namespaces where they are first needed', () => {
  const writer = new XmlWriter({ prefixes: { '': 'urn:a' }, selfClosing: false });
  writer.startElement(inA('r')).schemaLocations({ 'urn:a': 'my a.xsd', '': 'b.xsd' });
  writer.startElement(inA('n')).attribute(inA('k'), '1').xsiNil().endElement();
  writer.startElement({ namespace: '', localName: 'v' });
  writer.xsiType({ namespace: XSD_NAMESPACE, localName: 'int' }).endElement();
  expect(writer.endElement().end()).toBe(
    '<r xmlns="urn:a" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"' +
      ' xsi:schemaLocation="urn:a my%20a.xsd" xsi:noNamespaceSchemaLocation="b.xsd">' +
      '<n xmlns:ns1="urn:a" ns1:k="1" xsi:nil="true"></n>' +
      '<v xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns="" xsi:type="xs:int"></v></r>',
  );
});

test('a type in no namespace moves its element off the default namespace', () => {
  const writer = new XmlWriter({ prefixes: { '': 'urn:a' } }).startElement(inA('r'));
  writer.startElement(inA('e')).xsiType({ namespace: '', localName: 'T' }).endElement();
  const [child] = childElements(parseTree(writer.endElement().end()));
  expect(child!.namespace).toBe('urn:a');
  expect(child!.scope.resolveQName(child!.attributes[0]!.value)!.namespace).toBe('');
});

test('streams in pieces what it would keep in memory', () => {
  const chunks: string[] = [];
  const [streamed, kept] = [{ output: (chunk) => chunks.push(chunk) }, {}].map((options) => {
    const writer = new XmlWriter(options).startElement('a');
    for (let i = 0; i < 10_000; i++) writer.element('b', `😀${i}`);
    return writer.endElement().end();
  });
  expect([streamed, chunks.join('')]).toEqual(['', kept]);
  expect(chunks.length).toBeGreaterThan(3);
});

test('copies a subtree with the prefixes that its values use', () => {
  const [inner] = childElements(parseTree('<a xmlns:p="urn:p"><b t="p:x">1<c/></b></a>'));
  expect(new XmlWriter().tree(inner!).end()).toBe('<b xmlns:p="urn:p" t="p:x">1<c/></b>');
});

test('writes a DOCTYPE, its entities and checked fragments', () => {
  const writer = new XmlWriter().doctype({ name: 'a', internalSubset: '<!ENTITY e "x">' });
  writer.startElement('a').namespace('p', 'urn:p').entityReference('e').raw('<p:b/>]]').raw('>');
  expect(writer.endElement().end()).toBe(
    '<!DOCTYPE a [<!ENTITY e "x">]><a xmlns:p="urn:p">&e;<p:b/>]]&gt;</a>',
  );
});

test.each<[() => unknown, string]>([
  [() => open().text('\0'), 'U+0000'],
  [() => open().attribute('b', '\ud800'), 'U+D800'],
  [() => open().startElement('b c'), 'not an XML name'],
  [() => open().attribute('b', '').attribute('b', '').endElement(), 'twice'],
  [() => open().text('').attribute('b', ''), 'must follow startElement'],
  [() => open().element('p:b'), 'not declared'],
  [() => open().comment('a--b'), '"--"'],
  [() => open().processingInstruction('p', '?>'), '"?>"'],
  [() => open().raw('</fragment><fragment>'), 'not well-formed'],
  [() => open().raw('\n<b><p:c/></b>'), 'not declared at line 2, column 5'],
  [() => open().entityReference('e'), 'not declared'],
  [() => open().endElement().startElement('b'), 'one root'],
  [() => open().end(), 'still open'],
  [() => new XmlWriter().end(), 'needs a root'],
  [() => new XmlWriter().doctype({ name: 'a', internalSubset: ']><a/><!--' }), 'DOCTYPE'],
  [
    () =>
      new XmlWriter()
        .doctype({ name: 'a', internalSubset: '<!ATTLIST a p:b CDATA "">' })
        .element('a'),
    'defaults of its DTD',
  ],
])('misuse %# is refused', (misuse, reason) => {
  expect(misuse).toThrow(reason);
  expect(misuse).toThrow(expect.objectContaining({ code: 'invalid-value' }));
});

describe('as saxes reads it', () => {
  const pieces = [...'<>&"\'\r\n\t -]?a', ']]>', '--', '?>', '😀', '<b/>', '&amp;', '<!--', '-->'];
  const textOf = (all: string[]) =>
    fc.array(fc.constantFrom(...all), { maxLength: 5 }).map((p) => p.join(''));
  const name = fc.record({
    namespace: fc.constantFrom('', 'urn:a', 'urn:b&'),
    localName: fc.constantFrom('a', 'b'),
    prefix: fc.constantFrom(undefined, '', 'p', 'xml', 'xmlns', 'ns1'),
  });

  test('names and text come back exactly', () => {
    const level = fc.tuple(name, name, textOf(pieces), fc.boolean());
    const property = fc.property(fc.array(level, { minLength: 1, maxLength: 4 }), (levels) => {
      const writer = new XmlWriter();
      for (const [element, attribute, text, asCdata] of levels) {
        writer.startElement(element).attribute(attribute, text)[asCdata ? 'cdata' : 'text'](text);
      }
      levels.forEach(() => writer.endElement());
      const read: string[][] = [];
      const saxes = new SaxesParser({ xmlns: true });
      saxes.on('opentag', (tag) => {
        const { uri, local, value } = Object.values(tag.attributes).at(-1)!;
        read.push([tag.uri, tag.local, uri, local, value, '']);
      });
      for (const kind of ['text', 'cdata'] as const)
        saxes.on(kind, (text) => (read.at(-1)![5] += text));
      saxes.write(writer.end()).close();
      expect(read).toEqual(
        levels.map(([e, a, text]) => [
          e.namespace,
          e.localName,
          a.namespace,
          a.localName,
          text,
          text,
        ]),
      );
    });
    fc.assert(property, { seed: 4, numRuns: 2000 });
  });

  test('no run of calls gives ill-formed XML', () => {
    const methods = [
      'startElement',
      'endElement',
      'attribute',
      'namespace',
      'text',
      'cdata',
      'comment',
      'processingInstruction',
      'raw',
      'xsiType',
    ];
    const argument = fc.oneof(
      textOf([...pieces, '\0', '\ud800']),
      fc.constantFrom('a', 'p', 'p:a', 'xmlns', 'xmlns:p', ''),
    );
    const call = fc.tuple(fc.constantFrom(...methods), fc.oneof(argument, name), argument);
    let finished = 0;
    const property = fc.property(fc.array(call, { maxLength: 12 }), (calls) => {
      const writer = open();
      const attempt = (method: string, ...args: unknown[]) => {
        try {
          return writer[method](...args);
        } catch (error) {
          if (error.name !== 'CodecError') throw error;
        }
      };
      for (const each of calls) attempt(...each);
      while (attempt('endElement'));
      const document = attempt('end');
      if (document === undefined) return;
      new SaxesParser({ xmlns: true }).write(document).close();
      finished++;
    });
    fc.assert(property, { seed: 5, numRuns: 2000 });
    expect(finished).toBeGreaterThan(1000);
  });
});
