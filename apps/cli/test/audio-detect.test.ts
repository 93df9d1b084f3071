import {
  cedTone,
  concatSamples,
  generateCallerId,
  generateDtmf,
  generateTone,
  tonePlan,
  writeWav,
} from '@x/audio';
import { expect, test } from 'vitest';
import { folderWith, xwire } from './run.js';

const lines = (text: string) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
const stereo = (left: Int16Array, right: Int16Array) =>
  Int16Array.from({ length: 2 * right.length }, (_, i) => (i % 2 ? right : left)[i >> 1] ?? 0);

test('lists what a call holds, in order', async () => {
  const { tones } = tonePlan('gb');
  const call = concatSamples([
    generateCallerId({ type: 'callerId', number: '01632960123', name: 'A "B"' }),
    generateTone(tones.dial, { duration: 1000 }),
    generateDtmf('1#'),
    generateTone(tones.busy, { duration: 3000 }),
    generateTone(cedTone('ANSam')),
  ]);
  const path = folderWith({ 'call.wav': writeWav(call, { encoding: 'alaw' }) });
  const { status, stdout } = await xwire(['audio', 'detect', path('call.wav'), '--country', 'UK']);
  expect(status).toBe(0);
  expect(lines(stdout)).toMatchObject([
    { type: 'callerId', number: '01632960123', name: 'A "B"' },
    { type: 'tone', tone: 'dial' },
    { type: 'dtmf', digit: '1' },
    { type: 'dtmf', digit: '#' },
    { type: 'tone', tone: 'busy' },
    { type: 'tone', tone: 'ced', variant: 'ANSam' },
  ]);
});

test('hears each channel, and tells once what both hold', async () => {
  const sampleRate = 44_100;
  const audio = stereo(generateDtmf('112', { sampleRate }), generateDtmf('1193', { sampleRate }));
  const { stdout } = await xwire(['audio', 'detect'], writeWav(audio, { sampleRate, channels: 2 }));
  expect(lines(stdout).map((line) => `${line.digit}@${line.channel}`)).toEqual(
    '1@1 1@1 2@1 9@2 3@2'.split(' '),
  );
});

test('warns of damaged caller ID, and prints none of it', async () => {
  const audio = generateCallerId({ type: 'callerId', number: '2025550143' }).fill(0, -200);
  expect(await xwire(['audio', 'detect'], writeWav(audio))).toMatchObject({
    status: 0,
    stdout: '',
    stderr: expect.stringContaining('damaged caller ID at 0.4 s'),
  });
});

test('prints what a cut file holds, and then fails', async () => {
  const result = await xwire(['audio', 'detect'], writeWav(generateDtmf('123')).subarray(0, 4000));
  expect(lines(result.stdout).map((line) => line.digit)).toEqual(['1', '2']);
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('bytes short') });
});

test('names another format, and lists the countries', async () => {
  expect(await xwire(['audio', 'detect'], 'OggS and so on')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('<stdin>: expected a WAV file, found an Ogg file'),
  });
  expect(await xwire(['audio', 'detect', '--country', 'xx'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--country: expected one of au, de'),
  });
});
