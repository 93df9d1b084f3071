import { expect, test } from 'vitest';
import * as audio from '../src/index.js';
import { babble, noise, pieces, silence, sines } from './signals.js';

const { concatSamples, generateTone, mix, tonePlan } = audio;

function tonesIn(samples: Int16Array, country = 'us') {
  const detector = new audio.SignalDetector({ plan: tonePlan(country) });
  return [...pieces(samples, 157).flatMap((p) => detector.process(p)), ...detector.flush()]
    .filter((signal) => signal.kind === 'tone')
    .map((signal) => ('variant' in signal ? signal.variant : signal.tone));
}

const cases = ['au', 'de', 'fr', 'gb', 'it', 'jp', 'us'].flatMap((country) =>
  ['dial', 'ringback', 'busy', 'congestion'].map((name) => [country, name]),
);

test.each(cases)(
  'knows %s %s once: out of tune and time, in noise, joined late',
  (country, name) => {
    const tone = tonePlan(country).tones[name];
    for (const [pitch, pace, level] of [
      [1, 1, 0],
      [1.015, 0.91, -12],
      [0.985, 1.09, 3],
    ]) {
      const segments = tone.segments.map((segment) => ({
        ...segment,
        frequencies: segment.frequencies.map((hertz) => hertz * pitch),
        duration: segment.duration * pace,
      }));
      const clean = generateTone({ ...tone, segments }, { duration: 13_000 }).subarray(1111);
      const heard = audio.applyGain(mix([clean, noise(12_800, -36)]), level);
      expect(tonesIn(heard, country)).toEqual([
        country === 'jp' && name === 'congestion' ? 'busy' : name,
      ]);
    }
  },
);

test.each([
  { frequencies: [400, 450] },
  { frequencies: [400, 425, 450] },
  { frequencies: [400], modulation: { frequency: 17, depth: 0.9 } },
])('knows Australian ringback made as %j', (sound) => {
  const { segments } = tonePlan('au').tones.ringback;
  const made = segments.map((segment, i) => (i % 2 ? segment : { ...segment, ...sound }));
  expect(tonesIn(generateTone({ segments: made }), 'au')).toEqual(['ringback']);
});

test('follows one tone straight after another', () => {
  const { dial, busy, ringback } = tonePlan('us').tones;
  const call = [dial, ringback, busy, dial].map((tone) => generateTone(tone, { duration: 7000 }));
  expect(tonesIn(concatSamples(call))).toEqual(['dial', 'ringback', 'busy', 'dial']);
});

test('a dial tone as long as a ring is not ringback when digits follow', () => {
  const dialling = [sines(1000, [[425, -13]]), audio.generateDtmf('123'), silence(4000)];
  expect(tonesIn(concatSamples(dialling), 'de')).toEqual([]);
});

test("speech, noise and another country's tones are nothing", () => {
  const foreign = generateTone(tonePlan('us').tones.busy, { duration: 4000 });
  const input = concatSamples([babble(10_000, -13, 5), noise(3000, -13), foreign]);
  expect(tonesIn(input, 'fr')).toEqual([]);
});

test.each(['ANS', 'ANS/', 'ANSam', 'ANSam/'] as const)('tells %s from the others', (variant) => {
  for (const [hertz, lead] of [2085, 2100, 2115].flatMap((f) => [0, 1, 2.5].map((l) => [f, l]))) {
    const segments = audio.cedTone(variant).segments.map((s) => ({ ...s, frequencies: [hertz] }));
    const tone = concatSamples([silence(lead), generateTone({ segments })]);
    expect(tonesIn(mix([tone, noise(3400, -28)]))).toEqual([variant]);
  }
});

test.each([
  [1062, 425, ['cng']],
  [1138, 575, ['cng']],
  [1100, 200, []],
  [1100, 2000, []],
  [1000, 500, []],
  [2225, 3000, []],
])('%d Hz for %d ms is %j', (hertz, ms, tones) => {
  expect(tonesIn(sines(ms, [[hertz, -20]]))).toEqual(tones);
});

test('a repeating CNG is one tone', () => {
  expect(tonesIn(generateTone(audio.cngTone(), { duration: 11_000 }))).toEqual(['cng']);
});

test('a generator keeps its phase between frames, and ends', () => {
  const tone = audio.singleTone(1004, { duration: 50, level: -20 });
  const generator = new audio.ToneGenerator(tone);
  const frames = [generator.read(333), generator.read(333)];
  expect(concatSamples(frames)).toEqual(concatSamples([generateTone(tone), new Int16Array(266)]));
  expect(generator.done).toBe(true);
  expect(audio.signalLevel(generateTone(tone))).toBeCloseTo(-20, 1);
  expect(() => generateTone(audio.singleTone(440))).toThrow('duration');
  expect(() => tonePlan('constructor')).toThrow('country');
});
