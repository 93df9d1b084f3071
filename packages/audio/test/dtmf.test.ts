import { expect, test } from 'vitest';
import * as audio from '../src/index.js';
import { babble, noise, pieces, silence, sines } from './signals.js';

const KEYS = '123A456B789C*0#D';

/** Every key twice, each at eight places against the detector's blocks. */
function keypad({ on = 50, off = 50, low = -10, high = -10, lowShift = 0, highShift = 0 }) {
  const bursts = [...KEYS].flatMap((_, key) => {
    const row = [697, 770, 852, 941][key >> 2] * (1 + lowShift / 100);
    const column = [1209, 1336, 1477, 1633][key & 3] * (1 + highShift / 100);
    const burst = sines(on, [[row, low], [column, high]]); // prettier-ignore
    return Array.from({ length: 8 }, () => [burst, silence(off + 1.375)]).flat();
  });
  return audio.concatSamples(bursts);
}
const ALL = [...KEYS].map((key) => key.repeat(8)).join('');

const corners = [-1.7, 1.7].flatMap((lowShift) =>
  [-1.7, 1.7].flatMap((highShift) => [
    { on: 40, off: 40, lowShift, highShift, low: -17, high: -25 },
    { on: 40, off: 40, lowShift, highShift, low: -25, high: -21 },
  ]),
);

test.each([...corners, { low: -3, high: -3 }, { low: -36, high: -36 }])(
  'accepts what Q.24 accepts, with every limit reached at once: %o',
  (signal) => expect(audio.detectDtmf(keypad(signal))).toBe(ALL),
);

test.each([
  { on: 23 },
  { on: 23, low: -10, high: -18 },
  { low: -55, high: -55 },
  { lowShift: 3.5 },
  { lowShift: -3.5 },
  { highShift: 3.5 },
  { highShift: -3.5 },
  { high: -Infinity },
])('rejects what Q.24 rejects: %o', (signal) => expect(audio.detectDtmf(keypad(signal))).toBe(''));

test.each([
  ['noise 15 dB down', {}, (ms) => noise(ms, -22)],
  ['noise 15 dB down, 40 ms long', { on: 40 }, (ms) => noise(ms, -22, 2)],
  ['noise, with twist', { high: -16 }, (ms) => noise(ms, -26, 3)],
  ['US dial tone', {}, (ms) => sines(ms, [[350, -13], [440, -13]])], // prettier-ignore
  ['European dial tone', {}, (ms) => sines(ms, [[425, -10]])],
])('hears digits through %s', (_, signal, background) => {
  const digits = keypad(signal);
  expect(audio.detectDtmf(audio.mix([digits, background(digits.length / 8)]))).toBe(ALL);
});

test.each([
  [308, 3, 4, '*'],
  [394, 2, 3, '4'],
  [341, 2, 4, '2'],
])('a voice at %d Hz with strong harmonics %d and %d is not %s', (pitch, low, high, digit) => {
  const pair = [low, high].map((harmonic) => [pitch * harmonic, -10]);
  expect(audio.detectDtmf(sines(100, pair))).toBe(digit);
  expect(audio.detectDtmf(sines(100, [...pair, [pitch, -27]]))).toBe('');
});

test('a 10 ms dropout does not double a digit, wherever it falls', () => {
  for (let at = 0; at < 720; at += 9) {
    expect(audio.detectDtmf(audio.generateDtmf('5').fill(0, at, at + 80))).toBe('5');
  }
});

test('times digits, however the stream is cut', () => {
  const input = audio.concatSamples([silence(200), audio.generateDtmf('7d', { gap: 0 })]);
  const detector = new audio.DtmfDetector();
  const events = [...pieces(input, 33).flatMap((p) => detector.process(p)), ...detector.flush()];
  expect(events).toEqual([
    { type: 'start', digit: '7', time: 200, level: expect.closeTo(-7, 1) },
    { type: 'end', digit: '7', time: 300, duration: 100 },
    { type: 'start', digit: 'D', time: 300, level: expect.closeTo(-7, 1) },
    { type: 'end', digit: 'D', time: 400, duration: 100 },
  ]);
});

test('says which digit is not one', () => {
  expect(() => audio.generateDtmf('12x')).toThrow('digits[2]: expected 0-9');
});

test.each([8000, 16000])('removal at %d Hz leaves nothing of a digit', (sampleRate) => {
  const remover = new audio.DtmfRemover({ sampleRate });
  const input = audio.generateDtmf(KEYS, { sampleRate, gap: 61.3 });
  const results = pieces(input, 160).map((piece) => remover.process(piece));
  expect(audio.signalLevel(audio.concatSamples(results.map((r) => r.samples)))).toBe(-Infinity);
  expect(results.flatMap((r) => r.events).filter((e) => e.type === 'start')).toHaveLength(16);
});

test('removal only delays speech', () => {
  const speech = babble(3000, -15, 1);
  const { samples } = new audio.DtmfRemover().process(speech);
  expect(samples.subarray(400)).toEqual(speech.subarray(0, -400));
});
