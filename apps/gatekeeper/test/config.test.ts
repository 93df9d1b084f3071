import { readFileSync } from 'node:fs';
import { Simulation } from '@x/call/testing';
import { checkGatekeeperOptions } from '@x/h323/gatekeeper';
import { expect, it } from 'vitest';
import { parseConfig } from '../src/config-file.js';
import { recordLine } from '../src/journal.js';
import { toOptions } from '../src/options.js';

const example = readFileSync(new URL('../gatekeeper.example.yaml', import.meta.url), 'utf8');
const parse = (text) => parseConfig(text, '/etc/gk.yaml');
const check = async (text) =>
  checkGatekeeperOptions(
    await toOptions(parse(`version: 1\n${text}`), new Simulation().host('192.0.2.1')),
  );

it('keeps digits as they are written, and finds files beside the configuration', () => {
  expect(
    parse(example.replace('change-this-too', '1e3').replace('prepend: 0', 'prepend: 00')),
  ).toMatchObject({
    users: [{ aliases: ['100'] }, { password: '1e3', prefixes: ['0'] }],
    routes: [{ prefix: '9', strip: 1, prepend: '00' }],
    records: '/etc/calls.jsonl',
  });
});

it.each([
  ['a byte-order mark and CRLF', Buffer.from(`\ufeff${example.replaceAll('\n', '\r\n')}`)],
  ['UTF-16', Buffer.from(`\ufeff${example}`, 'utf16le')],
])('reads a file with %s', (_, bytes) => {
  expect(parse(bytes)).toEqual(parse(example));
});

it('does not guess at a code page', () => {
  expect(() => parse(Buffer.from(example.replace('change-this', 'ä'), 'latin1'))).toThrow(
    'save it as UTF-8',
  );
});

it('names the line and the key of every fault, and no password', () => {
  const text =
    'version: 1\nlisten: a:b\nusers:\n  - name: x\n    pasword: hidden\nlimits:\n  bandwidth: 1,000\n';
  expect(() => parse(text)).toThrow(
    new RegExp(
      [
        '^/etc/gk.yaml:2: listen: expected host:port.*',
        '/etc/gk.yaml:4: users\\[0\\].password: is missing',
        '/etc/gk.yaml:5: users\\[0\\].pasword: is not a known key',
        '/etc/gk.yaml:7: limits.bandwidth: expected a whole number, with no separators$',
      ].join('\n'),
    ),
  );
});

it.each([
  ['listen: 0.0.0.0', /configure users/],
  ['listen: 192.0.2.1\nusers: []', /configure users/],
  ['listen: 0.0.0.0\nallowUnauthenticated: true\nredis: redis://127.0.0.1', /set announce/],
  ['signallingPort: 1720', /signalling: routed/],
  ['routes: [{prefix: 1}]', /an alias or an address/],
  ['users: [{name: a, password: p}, {name: b, password: p, aliases: [a]}]', /Two users/],
  ['version: 2', /gk.yaml:2: Map keys must be unique/],
])('refuses %j', async (text, message) => {
  await expect(check(text)).rejects.toThrow(message);
});

it.each([
  '',
  'listen: "[::1]"',
  'listen: 192.0.2.1\nallowUnauthenticated: true',
  'listen: 0.0.0.0\nusers: [{name: a, password: p}]',
])('accepts %j', async (text) => {
  await expect(check(text)).resolves.toBeUndefined();
});

it('writes a record as one line, whatever an alias has in it', () => {
  const line = recordLine({
    id: '00',
    caller: 'a\n"b',
    admitted: 1000,
    answered: 2000,
    ended: 4500,
    how: 'released',
  });
  expect(line.split('\n')).toHaveLength(2);
  expect(JSON.parse(line)).toMatchObject({
    version: 1,
    caller: 'a\n"b',
    ended: '1970-01-01T00:00:04.500Z',
    duration: 2.5,
  });
});
