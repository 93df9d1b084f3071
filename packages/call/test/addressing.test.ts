import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createRouter, formatCallUri, parseCallUri } from '../src/index.js';

test.each([
  ['h323:bob', { scheme: 'h323', host: 'bob' }],
  [
    'H323:a@mail.example@[::1]:1720',
    { scheme: 'h323', user: 'a@mail.example', host: '::1', port: 1720 },
  ],
  [
    'sip:+1%23@pbx;Transport=tcp;lr',
    {
      scheme: 'sip',
      user: '+1#',
      host: 'pbx',
      parameters: new Map([
        ['transport', 'tcp'],
        ['lr', ''],
      ]),
    },
  ],
  [
    'iax2:me@10.0.0.1:0/100',
    { scheme: 'iax2', user: 'me', host: '10.0.0.1', port: 0, path: '100' },
  ],
  ['line:/dev/ttyS0/9,555#', { scheme: 'line', host: '/dev/ttyS0', path: '9,555#' }],
  ['line:/dev/ttyS0', { scheme: 'line', host: '/dev/ttyS0' }],
])('reads %s', (uri, parts) => {
  expect(parseCallUri(uri)).toEqual(parts);
  expect(parseCallUri(formatCallUri(parts))).toEqual(parts);
});

test.each([
  ['5550100', 'needs a scheme'],
  ['sip:a@::1', 'in brackets'],
  ['sip:a@b:70000', 'at most 65535'],
  ['sip:a%0d%0aVia@b', 'control character'],
  ['sip:100%@b', 'escape'],
])('refuses %s', (uri, why) => {
  expect(() => parseCallUri(uri)).toThrow(why);
});

const call = (number: string, from = '1', protocol = 'sip') => ({
  protocol,
  caller: { number: from },
  called: { number },
});

test('routes match in order, and rewrite', () => {
  const route = createRouter([
    { match: '[2-4]??', from: '1%', to: 'h323:{0}@gk' },
    { match: '*9%', protocol: 'h323', to: 'line:modem/{1}' },
    { match: /00(\d+)/g, to: 'iax2:trunk/+{1}' },
    { match: '%', to: 'sip:operator@pbx' },
  ]);
  const first = (...args: Parameters<typeof call>) => route(call(...args))[0].uri;
  expect(route(call('234')).map(({ uri }) => uri)).toEqual(['h323:234@gk', 'sip:operator@pbx']);
  expect([first('234', '2'), first('2345'), first('*912')]).toEqual(
    Array(3).fill('sip:operator@pbx'),
  );
  expect([first('*912', '1', 'h323'), first('0044'), first('0044')]).toEqual([
    'line:modem/12',
    'iax2:trunk/+44',
    'iax2:trunk/+44',
  ]);
  expect(route(call('1\r\n'))).toEqual([]);
});

test('a bad route fails when the router is made', () => {
  expect(() => createRouter([{ match: '1', to: 'sip:{1}@x' }])).toThrow('does not capture');
  expect(() => createRouter([{ match: '[1', to: 'sip:x' }])).toThrow('unfinished');
  expect(() => createRouter([{ match: '1', to: 'x' }])).toThrow('needs a scheme');
});

test('whatever is dialled stays in its own part of the destination', () => {
  const route = createRouter([
    { match: '%', to: 'sip:{1}@pbx' },
    { match: '%', to: 'iax2:pbx/{1}' },
  ]);
  fc.assert(
    fc.property(
      fc.string({ unit: fc.constantFrom(...'a1@:;/?%[] é$&#{}'), minLength: 1 }),
      (number) => {
        expect(route(call(number)).map(({ uri }) => parseCallUri(uri))).toEqual([
          { scheme: 'sip', user: number, host: 'pbx' },
          { scheme: 'iax2', host: 'pbx', path: number },
        ]);
      },
    ),
    { seed: 3261, numRuns: 300 },
  );
});
