import { fromHex } from '@x/bitstream';
import { expect, test } from 'vitest';
import * as audio from '../src/index.js';
import { babble, noise, pieces, silence, sines } from './signals.js';

const withChecksum = (hex: string) =>
  Uint8Array.of(...fromHex(hex), -fromHex(hex).reduce((a, b) => a + b));
const sdmf = { type: 'callerId', format: 'SDMF', dateTime: '01020304' };
const mdmf = { type: 'callerId', format: 'MDMF' };

const VECTORS: [string, audio.CallerIdMessage][] = [
  ['040b3031303230333034353535', { ...sdmf, number: '555' }],
  ['0409303130323033303450', { ...sdmf, numberAbsent: 'private' }],
  ['8008020231320702c961', { ...mdmf, number: '12', name: 'Éa' }],
  ['800604014f080150', { ...mdmf, numberAbsent: 'unavailable', nameAbsent: 'private' }],
  ['8003110181', { ...mdmf, parameters: [{ type: 0x11, value: Uint8Array.of(0x81) }] }],
  ['0603424242', { type: 'messageWaiting', format: 'SDMF', waiting: true }],
  ['06036f6f6f', { type: 'messageWaiting', format: 'SDMF', waiting: false }],
  ['82060b01ff130103', { type: 'messageWaiting', format: 'MDMF', waiting: true, count: 3 }],
];

test.each(VECTORS)('%s is %j', (hex, message) => {
  expect(audio.encodeCallerId(message)).toEqual(withChecksum(hex));
  expect(audio.decodeCallerId(withChecksum(hex))).toEqual(message);
});

test.each([
  [fromHex('060342424200'), 'the checksum 31'],
  [withChecksum('8003020931'), 'parameter 2 runs past'],
  [withChecksum('890100'), 'message type 137'],
  [fromHex('8005'), 'expected 8 bytes'],
])('refuses bad message %#', (bytes, message) => {
  expect(() => audio.decodeCallerId(bytes)).toThrow(message);
});

test.each([
  [{ ...mdmf, name: 'a\r\nb' }, 'printable'],
  [{ ...mdmf, name: 'x'.repeat(300) }, '255 bytes'],
  [{ ...sdmf, name: 'x' }, 'no name in SDMF'],
  [{ ...sdmf, dateTime: 'noon' }, 'MMDDHHMM'],
])('refuses to send bad value %#', (value, message) => {
  expect(() => audio.encodeCallerId(value)).toThrow(message);
});

test.each(
  ['bell202', 'v23'].flatMap((modulation) =>
    [false, true].map((offHook) => ({ modulation, offHook })),
  ),
)('crosses a quiet, noisy, tilted line with a clock 1 percent out: %o', (options) => {
  const sent = VECTORS.flatMap(([, message], i) => [
    silence(100 + i / 8),
    audio.generateCallerId(message, { ...options, level: -34, sampleRate: i % 2 ? 8080 : 7920 }),
  ]);
  const line = audio.concatSamples(sent).map((x, i, all) => x + 0.9 * (all[i - 1] ?? 0));
  const receiver = new audio.CallerIdReceiver();
  const heard = pieces(audio.mix([line, noise(line.length / 8, -50)]), 123);
  const events = heard.flatMap((piece) => receiver.process(piece));
  expect(events.map((event) => event.message)).toEqual(VECTORS.map(([, message]) => message));
});

test.each([
  [80, 1, true],
  [110, 1.005, true],
  [40, 1, false],
  [300, 1, false],
  [80, 1.08, false],
])('an alert of %d ms at %d times its pitch: %s', (ms, pitch, heard) => {
  const tone = sines(ms, [[2130 * pitch, -26], [2750 * pitch, -30]]); // prettier-ignore
  const input = audio.concatSamples([babble(2000, -15, 1), silence(2), tone, silence(20)]);
  expect(new audio.AlertDetector().process(input)).toBe(heard);
});
