import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as audio from '@x/audio';
import { run, scratchFolder } from '@x/bench';
import { toHex } from '@x/bitstream';
import type { Case } from '../src/suite.js';

const KEYS = '123A456B789C*0#D';
const CALLER: audio.CallerId = { type: 'callerId', dateTime: '03151030', number: '2025550143' };

const pipe = (command: string, input: Uint8Array | Int16Array): Uint8Array => {
  const [program, ...args] = command.split(' ');
  return new Uint8Array(execFileSync(program!, args, { input, stdio: 'pipe', maxBuffer: 1 << 28 }));
};
const text = (bytes: Uint8Array): string => Buffer.from(bytes).toString().trim();
const padded = (samples: Int16Array): Int16Array =>
  audio.concatSamples([new Int16Array(2000), samples, new Int16Array(2000)]);
const test = (set: string, id: string, check: () => void): Case => ({ set, id, run: check });

let spandspProgram: string | undefined;
function spandsp(args: string[], input: Uint8Array | Int16Array): string {
  if (!spandspProgram) {
    const program = join(scratchFolder(), 'spandsp');
    run('gcc', [join(import.meta.dirname, 'audio-spandsp.c'), '-o', program, '-lspandsp']);
    spandspProgram = program;
  }
  return run(spandspProgram, args, { input }).trim();
}

function* signalsMadeHere(): Generator<Case> {
  yield test('multimon-ng reads', 'DTMF', () => {
    const input = audio.generateDtmf(KEYS, { sampleRate: 22_050 });
    const heard = text(pipe('multimon-ng -q -a DTMF -t raw -', input));
    assert.equal(heard.replace(/DTMF: |\n/g, ''), KEYS);
  });
  yield test('multimon-ng reads', 'V.23 caller ID', () => {
    const options = { modulation: 'v23', sampleRate: 22_050 } as const;
    const input = padded(audio.generateCallerId({ ...CALLER, name: 'XWIRE' }, options));
    assert.match(text(pipe('multimon-ng -q -a CLIPFSK -t raw -', input)), /2025550143.*XWIRE/);
  });
  yield test('spandsp reads', 'DTMF', () => {
    assert.equal(spandsp(['dtmf'], audio.generateDtmf(KEYS)), KEYS);
  });
  yield test('spandsp reads', 'CNG', () => {
    assert.equal(spandsp(['cng'], audio.generateTone(audio.cngTone())), 'FAX CNG');
  });
  for (const variant of ['ANS', 'ANS/', 'ANSam', 'ANSam/'] as const) {
    yield test('spandsp reads', variant, () => {
      const heard = spandsp(['ced'], audio.generateTone(audio.cedTone(variant)));
      assert.equal(heard.split('\n').at(-1), variant === 'ANS' ? 'ANS or FAX CED' : variant);
    });
  }
  const messages: Record<string, audio.CallerIdMessage> = {
    SDMF: { ...CALLER, format: 'SDMF' },
    MDMF: { ...CALLER, name: 'XWIRE' },
    lamp: { type: 'messageWaiting', waiting: true },
  };
  for (const modulation of ['bell202', 'v23'] as const) {
    for (const [name, message] of Object.entries(messages)) {
      for (const offHook of [false, true]) {
        const id = `${modulation} ${name}${offHook ? ' off hook' : ''}`;
        const signal = padded(audio.generateCallerId(message, { modulation, offHook }));
        yield test('spandsp reads', id, () => {
          const bytes = audio.encodeCallerId(message).subarray(0, -1);
          assert.equal(spandsp([modulation], signal), toHex(bytes).toLowerCase());
        });
        if (message.type !== 'callerId') continue;
        yield test('minimodem reads', id, () => {
          const file = join(scratchFolder(), 'caller.wav');
          writeFileSync(file, audio.writeWav(signal));
          const tones = modulation === 'v23' ? ['-M', '1300', '-S', '2100'] : [];
          const heard = run('minimodem', ['--rx', '-q', '-f', file, ...tones, 'callerid']);
          assert.match(heard, /03\/15 10:30\s+Phone: +202-555-0143/);
          assert.equal(heard.includes('XWIRE'), name === 'MDMF');
        });
      }
    }
  }
}

function* g722(): Generator<Case> {
  let seed = 7;
  const random = (): number => (seed = Math.imul(seed, 1664525) + 1013904223) >> 16;
  const inputs = {
    'full-scale noise': new Int16Array(32_000).map(random),
    'full-scale square wave': new Int16Array(32_000).map((_, i) => (i % 70 < 35 ? 32767 : -32768)),
    'digits and silence': audio.generateDtmf(KEYS, { sampleRate: 16_000, level: -3 }),
  };
  const decode = 'ffmpeg -v error -f g722 -i - -f s16le -';
  for (const [name, samples] of Object.entries(inputs)) {
    yield test('G.722 equals FFmpeg', name, () => {
      const coded = pipe('ffmpeg -v error -f s16le -ar 16000 -i - -f g722 -', samples);
      assert.deepEqual(new audio.G722Encoder().encode(samples), coded);
      const decoded = audio.decodeLinear(pipe(decode, coded), 'little');
      assert.deepEqual(new audio.G722Decoder().decode(coded), decoded);
    });
  }
  yield test('G.722 equals FFmpeg', 'every code word', () => {
    const coded = new Uint8Array(16_000).map(() => random() >> 8);
    const decoded = audio.decodeLinear(pipe(decode, coded), 'little');
    assert.deepEqual(new audio.G722Decoder().decode(coded), decoded);
  });
  for (const [dropped, bitRate] of ([64_000, 56_000, 48_000] as const).entries()) {
    yield test('spandsp reads', `G.722 at ${bitRate} as we do`, () => {
      const coded = new audio.G722Encoder().encode(
        audio.applyGain(inputs['full-scale noise'], -12),
      );
      const theirs = spandsp(
        ['g722', `${bitRate}`],
        coded.map((byte) => byte >> dropped),
      );
      assert.equal(new audio.G722Decoder({ bitRate }).decode(coded).join(' '), theirs);
    });
  }
}

function* wavFiles(): Generator<Case> {
  const original = audio.generateDtmf(KEYS);
  const sox = 'sox -D -t raw -r 8000 -e signed -b 16 - -t wav';
  const ffmpeg = 'ffmpeg -v error -f s16le -ar 8000 -i - -f wav';
  const writers = [
    `${sox} -r 44100 -c 2`,
    `${sox} -r 48000 -b 24`,
    `${sox} -r 22050 -b 32 -c 3`,
    `${sox} -b 8 -e unsigned`,
    `${sox} -r 11025 -e float -b 64`,
    `${sox} -e a-law`,
    `${sox} -B`,
    `${ffmpeg} -ar 48000 -ac 2 -c pcm_f32le -metadata title=odd`,
    `${ffmpeg} -c pcm_mulaw`,
    `${ffmpeg} -ar 96000 -c pcm_s24le -write_bext 1`,
    `${ffmpeg} -rf64 always`,
  ];
  for (const writer of writers) {
    yield test('WAV from a pipe and a file', writer.replace(/ .* wav/, ''), () => {
      const file = join(scratchFolder(), 'out.wav');
      const [program, ...args] = writer.split(' ');
      run(program!, [...args, file], { input: original });
      for (const bytes of [pipe(`${writer} -`, original), readFileSync(file)]) {
        const mono = audio.toMono(audio.readWav(bytes), 8000);
        assert.equal(mono.length, original.length);
        assert.equal(audio.detectDtmf(mono), KEYS);
      }
    });
  }
  for (const [writer, name] of Object.entries({
    [`${sox} -e ima-adpcm`]: 'IMA ADPCM',
    [`${sox} -e gsm`]: 'GSM',
    [`${ffmpeg} -f flac`]: 'FLAC',
    [`${ffmpeg} -f au`]: 'Sun AU',
  })) {
    yield test('other formats are named', name, () => {
      assert.throws(() => audio.readWav(pipe(`${writer} -`, original)), RegExp(name));
    });
  }
  for (const encoding of ['pcm16', 'alaw', 'ulaw'] as const) {
    yield test('SoX and FFmpeg read our WAV', encoding, () => {
      const file = audio.writeWav(original, { encoding, channels: 2, sampleRate: 16_000 });
      const ours = audio.encodeLinear(audio.readWav(file).samples, 'little');
      assert.deepEqual(pipe('sox -t wav - -t raw -e signed -b 16 -r 16000 -c 2 -', file), ours);
      assert.deepEqual(pipe('ffmpeg -v error -i - -f s16le -ar 16000 -ac 2 -', file), ours);
    });
  }
}

export function* cases(): Generator<Case> {
  yield* signalsMadeHere();
  yield* g722();
  yield* wavFiles();
}
