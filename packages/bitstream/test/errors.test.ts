import { expect, test } from 'vitest';
import { CodecError, decodeText, defaultLimits, resolveLimits, Tracer } from '../src/index.js';

test('an error gathers its path as it unwinds, in its stack too', () => {
  const error = new CodecError('constraint', { expected: '0..7', found: '9', bitOffset: 19 })
    .within('id')
    .within('items', 2);
  expect(error).toMatchObject({ path: 'items[2].id', offset: 2, bitOffset: 19 });
  expect(error.message).toBe('items[2].id: expected 0..7, found 9 at bit 19 (byte 2)');
  expect(error.stack).toMatch(/^CodecError: items\[2\]\.id: expected 0\.\.7.*\n {4}at /);
});

test('text from the input cannot drive a terminal', () => {
  expect(new CodecError('malformed', { reason: 'a\x1b[2J\n\u202e' }).message).toBe(
    'a\\u001b[2J\\u000a\\u202e',
  );
});

test('limits override the defaults, and a misspelt one is refused', () => {
  expect(resolveLimits({ maxDepth: 3 })).toEqual({ ...defaultLimits, maxDepth: 3 });
  expect(() => resolveLimits({ depth: 3 } as never)).toThrow(/No limit is named depth/);
  expect(() => resolveLimits({ maxDepth: NaN })).toThrow(/must be a number/);
});

const text = 'a “é”';
test.each([
  ['UTF-8', Buffer.from(text)],
  ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
  ['UTF-16LE', Buffer.from(text, 'utf16le')],
  ['UTF-16BE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from('612093e994', 'hex')],
])('reads %s', (_, bytes) => {
  expect(decodeText(bytes)).toBe(text);
});

test('a trace keeps unfinished fields, without a value', () => {
  const tracer = new Tracer();
  tracer.enter('', 0);
  tracer.enter('list', 0);
  tracer.framing('length', 0, 8, 2);
  tracer.enter(0, 8);
  tracer.leave(12, 'x');
  tracer.abandon(14);
  expect(tracer.fields.map((f) => [f.path, f.kind, f.bitOffset, f.bitLength, f.value])).toEqual([
    ['', 'value', 0, 14, undefined],
    ['list', 'value', 0, 14, undefined],
    ['list', 'framing', 0, 8, 2],
    ['list[0]', 'value', 8, 4, 'x'],
  ]);
});
