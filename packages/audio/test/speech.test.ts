import { expect, test } from 'vitest';
import * as audio from '../src/index.js';
import { babble, echoOf, noise, pieces, silence, sines, snr } from './signals.js';

const { concatSamples, mix, signalLevel } = audio;
const during = (samples: Int16Array, from: number, to: number) =>
  samples.subarray(from * 8, to * 8);

function cancel(played: Int16Array, captured: Int16Array, level: audio.EchoLevel = 'low') {
  const canceller = new audio.EchoCanceller({ level });
  const frames = pieces(captured, 123);
  return concatSamples(pieces(played, 123).map((piece, i) => canceller.process(piece, frames[i])));
}

test.each([4, 16, 32].flatMap((ms) => [noise, babble].map((source) => [ms, source.name, source])))(
  'cancels a %d ms echo of %s by 25 dB within 2 s, and through double talk',
  (ms, _, source) => {
    const played = source(6000, -14, 1);
    const echo = echoOf(played, ms, ms);
    const near = mix([concatSamples([silence(3000), babble(2000, -16, 9)]), noise(6000, -70, 3)]);
    const left = cancel(played, mix([echo, near])).map((x, i) => x - near[i]);
    for (const [from, to] of [
      [1500, 2000],
      [3000, 5000],
      [5000, 6000],
    ]) {
      // prettier-ignore
      const removed = signalLevel(during(echo, from, to)) - signalLevel(during(left, from, to));
      expect(removed).toBeGreaterThan(25);
    }
  },
);

test.each([0, -6, -20])('learns a new echo path, %d dB from the old', (decibels) => {
  const played = noise(4000, -14);
  const later = audio.applyGain(echoOf(played, 20, 2), decibels);
  const captured = concatSamples([during(echoOf(played, 8, 1), 0, 2000), later.subarray(16_000)]);
  const output = during(cancel(played, captured), 3500, 4000);
  expect(signalLevel(later) - signalLevel(output)).toBeGreaterThan(25);
});

test('leaves near speech alone on a line with no echo', () => {
  const near = babble(5000, -16, 2);
  expect(snr(near, cancel(babble(5000, -14, 3), near, 'high'))).toBeGreaterThan(40);
});

test('each level leaves less echo than the one before', () => {
  const played = noise(1500, -10);
  const captured = audio.decodeAlaw(audio.encodeAlaw(echoOf(played, 8, 1)));
  const [off, low, medium, high] = (['off', 'low', 'medium', 'high'] as const).map((level) =>
    signalLevel(during(cancel(played, captured, level), 1000, 1500)),
  );
  expect([off - low > 30, low - medium > 10, medium - high > 10]).toEqual([true, true, true]);
});

test.each([-90, -55, -40])('finds speech over a background of %d dBm0', (background) => {
  const speech = concatSamples([silence(3000), babble(2000, -18, 1), silence(1000)]);
  const detector = new audio.SilenceDetector();
  const frames = pieces(mix([speech, noise(6000, background)]), 800);
  const verdicts = frames.map((frame) => (detector.process(frame) ? '.' : 'S')).join('');
  expect(verdicts).toMatch(/^\.{30}S{21,23}\.+$/);
});

test('a long tone is not silence, unless it is under a fixed threshold', () => {
  const tone = sines(5000, [[440, -20]]);
  expect(new audio.SilenceDetector().process(tone)).toBe(false);
  expect(new audio.SilenceDetector({ threshold: -15 }).process(tone)).toBe(true);
});

test.each([8000, 16000])('conceals a lost frame of a vowel at %d Hz, then fades', (sampleRate) => {
  const vowel = sines(200, [[130, -15], [260, -12], [650, -18]], sampleRate); // prettier-ignore
  const frames = pieces(vowel, sampleRate / 50);
  const concealer = new audio.LossConcealer({ sampleRate });
  for (const frame of frames.slice(0, 4)) expect(concealer.process(frame)).toBe(frame);
  expect(snr(frames[4], concealer.conceal(frames[4].length))).toBeGreaterThan(12);
  expect(snr(frames[5], concealer.process(frames[5]))).toBeGreaterThan(12);
  const long = concealer.conceal(sampleRate / 10);
  expect(signalLevel(long.subarray(sampleRate * 0.06))).toBe(-Infinity);
});
