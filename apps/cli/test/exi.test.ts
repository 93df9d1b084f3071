import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { folderWith, xwire } from './run.js';

const XSD =
  '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="n" type="xs:int"/></xs:schema>';

test('encodes and decodes hex, one document a line', async () => {
  expect((await xwire(['exi', 'encode', '--hex'], '<a/>')).stdout).toBe('80409840\n');
  expect(await xwire(['exi', 'decode', '--hex', '--lines'], '80409840\n80\n')).toMatchObject({
    status: 1,
    stdout: '<a/>\n\n',
    stderr: expect.stringMatching(/line 2: .*end of the stream/),
  });
});

test('a header carries the options to the decoder', async () => {
  const path = folderWith({ 'n.xsd': XSD });
  const options =
    '--compression --block-size 5 --preserve comments,pis --datatype-representation-map xs:int=exi:string --include-options';
  const { bytes } = await xwire(
    ['exi', 'encode', '-s', path('n.xsd'), ...options.split(' ')],
    '<!--c--><n>007</n>',
  );
  expect((await xwire(['exi', 'decode', '-s', path('n.xsd')], bytes)).stdout).toBe(
    '<!--c--><n>007</n>\n',
  );
});

test('what strict mode cannot carry leaves no file', async () => {
  const path = folderWith({ 'n.xsd': XSD });
  const result = await xwire(
    ['exi', 'encode', '-s', path('n.xsd'), '--strict', '-o', path('out')],
    '<n>x</n>',
  );
  expect(result).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/\/n: expected an integer, found the text "x"/),
  });
  expect(readdirSync(path())).toEqual(['n.xsd']);
  expect((await xwire(['exi', 'encode', '--strict', '--preserve', 'dtd'], '<a/>')).status).toBe(2);
});

test('an external entity is read only when asked', async () => {
  const path = folderWith({
    'a.xml': '<!DOCTYPE a [<!ENTITY e SYSTEM "e.txt">]><a>&e;</a>',
    'e.txt': 'text',
  });
  expect((await xwire(['exi', 'encode', path('a.xml')])).status).toBe(1);
  const { bytes } = await xwire(['exi', 'encode', '--load-entities', path('a.xml')]);
  expect((await xwire(['exi', 'decode'], bytes)).stdout).toBe('<a>text</a>\n');
});

test('traces and generates', async () => {
  expect((await xwire(['exi', 'trace', '--hex'], '80409840')).stdout).toMatch(
    /8 +18 +01000000 10011000 01 +SE\(a\)/,
  );
  const path = folderWith({ 'n.xsd': XSD });
  expect((await xwire(['exi', 'generate', path('n.xsd'), '--out', path('out')])).status).toBe(0);
  expect(readdirSync(path('out'))).toContain('exi.codec.js');
});
