import { expect, test } from 'vitest';
import { folderWith, xwire } from './run.js';

const check = (input: string | Uint8Array, ...flags: string[]) =>
  xwire(['xml', 'check', ...flags], input);

test('accepts a well-formed file', async () => {
  const path = folderWith({ 'a.xml': Buffer.from('\ufeff<a><b/></a>', 'utf16le') });
  expect(await check('', path('a.xml'))).toMatchObject({
    status: 0,
    stdout: 'well-formed, 2 elements\n',
    stderr: '',
  });
});

test('gives the line, column and cause of a fault', async () => {
  expect(await check('<a>\n <b></a>')).toMatchObject({
    status: 1,
    stdout: '',
    stderr:
      'error: <stdin>: expected </b> for the element on line 2, found </a> at line 2, column 5 [malformed]\n',
  });
});

test('reads no external entity, and says so', async () => {
  const path = folderWith({ 'broken.xml': '<' });
  const { status, stderr } = await check(
    `<!DOCTYPE a [<!ENTITY e SYSTEM "${path('broken.xml')}">]><a>&e;&e;</a>`,
  );
  expect([status, stderr]).toEqual([
    0,
    'warning: <stdin>: the entity &e; on line 1 was not read or checked\n',
  ]);
});

test('warns of UTF-8 that is declared as a code page', async () => {
  const text = '<?xml version="1.0" encoding="ISO-8859-1"?><a>é!</a>';
  expect((await check(text)).stderr).toContain('says ISO-8859-1, but the bytes look like UTF-8');
  expect((await check(Buffer.from(text, 'latin1'))).stderr).toBe('');
});

test.each([
  ['<p:a/>', 'not declared', ['--no-namespaces']],
  [Buffer.from('<a>\xe9 </a>', 'latin1'), 'add --encoding', ['--encoding', 'windows-1252']],
  ['<a>'.repeat(300) + '</a>'.repeat(300), 'add --limit maxDepth=', ['--limit', 'maxDepth=300']],
])('a flag admits what is otherwise refused: %#', async (input, message, flags) => {
  expect(await check(input)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  expect((await check(input, ...flags)).status).toBe(0);
});
