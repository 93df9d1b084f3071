// Every figure is the time for one 20 ms frame.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as audio from '@x/audio';
import { compare, inProcess, isInstalled, notRun, run, scratchFolder, type Peer } from '@x/bench';

const folder = scratchFolder();
const program = join(folder, 'spandsp');
if (
  spawnSync('gcc', ['-E', '-'], { input: '#include <spandsp.h>', stdio: ['pipe', 'ignore'] })
    .status === 0
) {
  run('gcc', ['-O2', join(import.meta.dirname, 'spandsp.c'), '-o', program, '-lspandsp']);
} else notRun('spandsp', 'install gcc and libspandsp-dev');

function spandsp(task: string, samples: Int16Array, digits = '', target?: number): Peer[] {
  if (!existsSync(program)) return [];
  const file = join(scratchFolder(), 'samples');
  writeFileSync(file, samples);
  const measure = (seconds: number): number => {
    const [time, heard = ''] = run(program, [task, file, `${seconds}`])
      .trim()
      .split(' ');
    if (heard !== digits) throw new Error(`spandsp heard "${heard}", not "${digits}"`);
    return Number(time);
  };
  return [{ contender: { name: 'spandsp', measure }, ...(target && { target }) }];
}

function framesOf(samples: Int16Array, length: number): Int16Array[] {
  const count = Math.floor(samples.length / length);
  return Array.from({ length: count }, (_, i) => samples.slice(i * length, (i + 1) * length));
}

async function race<T>(
  title: string,
  frames: T[],
  work: (frame: T) => unknown,
  peers: Peer[] = [],
): Promise<void> {
  const all = (): unknown => frames.reduce<unknown>((_, frame) => work(frame), undefined);
  await compare({ title, ours: inProcess('xwire', all, frames.length), peers });
}

let seed = 1;
const noise = new Int16Array(32_000).map(
  () => (seed = Math.imul(seed, 1664525) + 1013904223) >> 20,
);
const KEYS = '123A456B789C*0#D';
const digits = audio.generateDtmf(KEYS, { duration: 50, gap: 50 });
const inputs: [string, Int16Array, string][] = [
  [
    'ten digits a second, over noise',
    audio.mix([digits, audio.applyGain(noise.subarray(0, digits.length), -12)]),
    KEYS,
  ],
  ['noise', noise, ''],
];
if (isInstalled('espeak-ng')) {
  const file = join(folder, 'speech.wav');
  run('espeak-ng', ['-w', file, 'Please hold the line while we try to connect you. '.repeat(3)]);
  inputs.push(['speech', audio.toMono(audio.readWav(readFileSync(file)), 8000), '']);
} else notRun('DTMF detection in speech', 'install espeak-ng');

for (const [name, samples, expected] of inputs) {
  if (audio.detectDtmf(samples) !== expected) throw new Error(`wrong digits in ${name}`);
  const detector = new audio.DtmfDetector();
  const peers = spandsp('dtmf', samples, expected, 0.5);
  await race(`DTMF detection: ${name}`, framesOf(samples, 160), (f) => detector.process(f), peers);
}

const wide = framesOf(noise, 320);
const encoder = new audio.G722Encoder();
const decoder = new audio.G722Decoder();
const coded = wide.map((frame) => encoder.encode(frame));
await race('G.722 encoding', wide, (f) => encoder.encode(f), spandsp('g722-encode', noise));
await race('G.722 decoding', coded, (f) => decoder.decode(f), spandsp('g722-decode', noise));

const narrow = framesOf(noise, 160);
const resampler = new audio.Resampler(8000, 16_000);
const canceller = new audio.EchoCanceller();
const detector = new audio.SignalDetector();
await race('A-law encoding', narrow, audio.encodeAlaw);
await race('8 to 16 kHz', narrow, (frame) => resampler.process(frame));
await race('Echo cancelling, 40 ms tail', narrow, (frame) => canceller.process(frame, frame));
await race('Every detector at once', narrow, (frame) => detector.process(frame));
