import { expect, test } from 'vitest';
import * as audio from '../src/index.js';
import { pieces, sines, snr } from './signals.js';

test.each([
  ['A-law', audio.encodeAlaw, audio.decodeAlaw, [8, -8, 32256, -32256], [0xd5, 0x55, 0xaa, 0x2a]],
  ['µ-law', audio.encodeUlaw, audio.decodeUlaw, [0, -8, 32124, -32124], [0xff, 0x7e, 0x80, 0x00]],
])('%s has the end points of G.711, and clips beyond them', (_, encode, decode, levels, codes) => {
  expect([...decode(Uint8Array.from(codes))]).toEqual(levels);
  expect([...encode(Int16Array.from(levels))]).toEqual(codes);
  expect([...encode(Int16Array.of(32767, -32768))]).toEqual(codes.slice(2));
});

test("G.711's digital milliwatt measures 0 dBm0", () => {
  const milliwatt = Uint8Array.of(0x34, 0x21, 0x21, 0x34, 0xb4, 0xa1, 0xa1, 0xb4);
  expect(audio.signalLevel(audio.decodeAlaw(milliwatt))).toBeCloseTo(0, 1);
});

test('gain and mixing clip, and do not wrap', () => {
  const loud = Int16Array.of(100, 30000, -30000);
  expect([...audio.applyGain(loud, 20)]).toEqual([1000, 32767, -32768]);
  expect([...audio.mix([loud, loud.subarray(0, 2)])]).toEqual([200, 32767, -30000]);
  expect(() => audio.applyGain(loud, NaN)).toThrow('decibels');
});

test('linear audio has a byte order, and whole samples', () => {
  expect([...audio.encodeLinear(Int16Array.of(-2), 'big')]).toEqual([0xff, 0xfe]);
  expect([...audio.decodeLinear(Uint8Array.of(0xfe, 0xff), 'little')]).toEqual([-2]);
  expect(() => audio.decodeLinear(new Uint8Array(3), 'big')).toThrow('two bytes a sample');
});

test('G.722 carries both bands, 22 samples late, however its input is cut', () => {
  const input = sines(200, [[1000, -10], [6000, -20]], 16000); // prettier-ignore
  const bytes = new audio.G722Encoder().encode(input);
  const encoder = new audio.G722Encoder();
  expect(pieces(input, 7).flatMap((piece) => [...encoder.encode(piece)])).toEqual([...bytes]);
  const output = new audio.G722Decoder().decode(bytes);
  expect(snr(input.subarray(1000, 3000), output.subarray(1022))).toBeGreaterThan(25);
});

test.each([
  [8000, 16000],
  [48000, 8000],
  [44100, 8000],
  [8000, 44100],
  [11127, 8000],
])('%d Hz to %d Hz keeps the telephone band, and 20 ms stay 20 ms', (from, to) => {
  const output = audio.resample(sines(500, [[3400, -10]], from), from, to);
  expect(output.length).toBe(Math.round((Math.round(from / 2) * to) / from));
  expect(audio.signalLevel(output.subarray(400, -400))).toBeCloseTo(-10, 1);

  const input = sines(500, [[1000, -10]], from);
  const resampler = new audio.Resampler(from, to);
  const frames = pieces(input, Math.round(from / 50)).map((piece) => resampler.process(piece));
  expect(Math.abs(frames[3].length - to / 50)).toBeLessThanOrEqual(from % 50 ? 1 : 0);
  expect(audio.concatSamples(frames)).toEqual(new audio.Resampler(from, to).process(input));
});

test('resampling adds no image, and lets no alias in', () => {
  const up = audio.resample(sines(200, [[3000, 0]]), 8000, 48000);
  const ideal = sines(200, [[3000, 0]], 48000);
  expect(snr(ideal.subarray(500, -500), up.subarray(500))).toBeGreaterThan(65);
  const down = audio.resample(sines(200, [[4100, 0]], 44100), 44100, 8000);
  expect(audio.signalLevel(down.subarray(100, -100))).toBeLessThan(-68);
});
