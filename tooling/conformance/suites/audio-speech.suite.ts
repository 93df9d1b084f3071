import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import * as audio from '@x/audio';
import type { Case } from '../src/suite.js';

const TEXT = `Good morning, you have reached the harbour office. All of our lines are busy, so please
stay where you are and somebody will answer soon. The early ferry to the northern islands leaves at
eight forty five, weather allowing, and returns a little after noon. Oh no, I am afraid that we
cannot take a caravan or a horse on Sundays! Are you able to come on Tuesday instead? Our usual fare
is ninety four for a car, and twelve for each adult who walks aboard. Ah, yes, I see your booking
now: two people, one dog, and a large yellow canoe. Would you like a cabin with a view of the water?
Hot food is served all day, although the kitchen shuts whenever the sea grows rough. Thank you very
much for calling, and we hope that you enjoy your journey. One, two, three, four, five, six, seven,
eight, nine, zero, star, hash. How now, brown cow? Father's calm palm was far from the warm barn.`;

/** Voice and pitch. High voices have few harmonics, and so come closest to a pair of tones. */
const SPEAKERS = [
  ['en-us', 50], ['en-us+f2', 99], ['en-gb+f3', 85], ['en-gb+m3', 20], ['de+f4', 80],
  ['fr+f1', 60], ['it+f5', 99], ['es+m7', 75], ['en+Annie', 99], ['pl+m1', 90],
] as const; // prettier-ignore

const spoken = new Map<number, Int16Array>();
function speech(speaker: number): Int16Array {
  if (!spoken.has(speaker)) {
    const [voice, pitch] = SPEAKERS[speaker]!;
    const args = ['--stdout', '-v', voice, '-p', `${pitch}`, '-s', '140', TEXT.replace(/\n/g, ' ')];
    const wav = audio.readWav(execFileSync('espeak-ng', args, { maxBuffer: 1 << 28 }));
    spoken.set(speaker, audio.toMono(wav, 8000));
  }
  return spoken.get(speaker)!;
}

function checkTalkOff(speaker: number): void {
  const samples = speech(speaker);
  assert.ok(samples.length >= 60 * 8000, 'each of the ten speakers talks for a minute');
  const plan = audio.tonePlan(['us', 'gb', 'de', 'fr', 'it', 'au', 'jp'][speaker % 7]!);
  assert.deepEqual(new audio.SignalDetector({ plan }).process(samples), []);
  assert.equal(new audio.AlertDetector().process(samples), false);
}

/** The far end talks throughout, and the near end from 3 to 6 seconds, as loud as the far end. */
function checkEcho(speaker: number, milliseconds: number): void {
  const played = speech(speaker).subarray(0, 64_000);
  let seed = speaker * 100 + milliseconds;
  const random = (): number => (seed = Math.imul(seed, 1664525) + 1013904223) / 2 ** 31;
  const taps = milliseconds * 8;
  const path = Array.from({ length: taps }, (_, i) =>
    i < taps / 2 ? 0 : random() * Math.exp((-6 * i) / taps),
  );
  const gain = 0.4 / Math.hypot(...path);
  const echo = played.map((_, n) => {
    let sum = 0;
    for (let i = taps / 2; i < taps && i <= n; i++) sum += path[i]! * played[n - i]!;
    return Math.round(sum * gain);
  });
  const talk = speech((speaker + 1) % SPEAKERS.length).subarray(80_000, 104_000);
  const hiss = new Int16Array(played.length).map(() => Math.round(random() * 9));
  const near = audio.mix([audio.concatSamples([new Int16Array(24_000), talk]), hiss]);
  const captured = audio.mix([echo, near]);
  const output = new audio.EchoCanceller({ level: 'low' }).process(played, captured);
  const left = output.map((sample, i) => sample - captured[i]! + echo[i]!);
  for (const [from, to] of [
    [2, 3],
    [3, 6],
    [6, 8],
  ] as const) {
    // prettier-ignore
    const level = (signal: Int16Array): number =>
      audio.signalLevel(signal.subarray(from * 8000, to * 8000));
    const removed = level(echo) - level(left);
    assert.ok(removed >= 25, `only ${removed.toFixed(1)} dB from ${from} to ${to} s`);
  }
}

export function* cases(): Generator<Case> {
  for (const [speaker, [voice]] of SPEAKERS.entries()) {
    yield {
      set: 'no false signal in a minute of speech',
      id: voice,
      run: () => {
        checkTalkOff(speaker);
      },
    };
    for (const milliseconds of [8, 32]) {
      yield {
        set: '25 dB less echo at 2 s, and in double talk',
        id: `${voice} ${milliseconds} ms`,
        run: () => {
          checkEcho(speaker, milliseconds);
        },
      };
    }
  }
}
