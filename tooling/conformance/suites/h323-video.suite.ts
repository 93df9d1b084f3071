// Video calls on a simulated network, from a file to a file through FFmpeg, with tshark reading along.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { corpusPath, run, scratchFolder } from '@x/bench';
import { findStream, formats } from '@x/call';
import { playVideo, receiveVideo, type VideoFrame, type VideoSettings } from '@x/h323';
import {
  checkVideoSink,
  videoFileSink,
  videoFileSource,
  type VideoFileOptions,
} from '@x/h323/node';
import { splitH263 } from '@x/rtp';
import { H323Scene } from '../src/h323-scene.js';
import type { Case, Suite } from '../src/suite.js';

const QCIF: VideoSettings = {
  width: 176,
  height: 144,
  frameRate: 30,
  bitRate: 384_000,
  packetSize: 1200,
  start: 0,
};

/** A checksum of each picture. Any fault in the file fails. */
const decode = (file: string): string[] =>
  run('ffmpeg', [
    '-v',
    'error',
    '-xerror',
    '-i',
    file,
    '-vsync',
    'passthrough',
    '-f',
    'framemd5',
    '-',
  ])
    .split('\n')
    .flatMap((line) => /^0,.*, (\w{32})$/.exec(line)?.[1] ?? []);

const probe = (file: string, entries: string): string =>
  run('ffprobe', ['-v', 'error', '-show_entries', entries, '-of', 'csv=p=0', file]).trim();

async function encode(
  file: string,
  options: VideoFileOptions,
  settings: Partial<VideoSettings> = {},
): Promise<VideoFrame[]> {
  const frames: VideoFrame[] = [];
  const source = await videoFileSource(file, options);
  for await (const frame of source({ ...QCIF, ...settings }, new AbortController().signal))
    frames.push(frame);
  return frames;
}

/** The frames are made first, because FFmpeg does not run in simulated time. */
async function call(
  frames: readonly VideoFrame[],
  file: string,
  fastStart: boolean,
): Promise<H323Scene> {
  const scene = new H323Scene();
  const options = { formats: [formats.pcmu, formats.h263], fastStart };
  const [outgoing, incoming] = await scene.connect(
    await scene.side(options),
    await scene.side(options),
  );
  const sink = videoFileSink(file);
  const receiving = receiveVideo(incoming, sink.write);
  assert.ok(await scene.simulation.until(playVideo(outgoing, () => frames, { packetSize: 500 })));
  const stream = findStream(incoming, 'video', 'receive')!;
  stream.requestKeyFrame();
  stream.limitBitRate(128_000);
  await scene.simulation.advance(200);
  outgoing.hangUp();
  await scene.simulation.until(receiving);
  assert.equal(await sink.close(), frames.length);
  return scene;
}

export const cases: Suite = function* (): Iterable<Case> {
  const folder = scratchFolder();
  // A name that FFmpeg would take for a protocol, or an option.
  const clip = join(folder, '-concat:clip.mkv');
  run('ffmpeg', [
    '-v',
    'error',
    '-f',
    'lavfi',
    '-i',
    'testsrc=size=320x180:rate=25:duration=2',
    '-c:v',
    'ffv1',
    clip,
  ]);
  const keys = (frames: VideoFrame[]): number[] =>
    frames.flatMap(({ data }, i) => (data[4]! & 2 ? [] : i));
  const size = (frames: VideoFrame[]): number =>
    frames.reduce((sum, { data }) => sum + data.length, 0);

  yield {
    set: 'calls',
    id: 'a recorded CIF stream arrives bit for bit, and tshark reads the call',
    async run() {
      const original = readFileSync(corpusPath('captures', 'rtp-h263-rfc2190-cif-modeb.h263'));
      const frames = splitH263(original).map((data, i) => ({ data, time: i * 100 }));
      const file = join(folder, 'copy.h263');
      const scene = await call(frames, file, false);
      assert.ok(readFileSync(file).equals(original), 'the recording is the stream that was sent');
      const all = scene.dissect([
        'h263.psc',
        'h245.maxBitRate',
        'h245.videoFastUpdatePicture_element',
        'h245.maximumBitRate',
      ]);
      assert.equal(all('h263.psc').length, frames.length);
      assert.deepEqual([...new Set(all('h245.maxBitRate'))], ['3840']);
      assert.equal(all('h245.videoFastUpdatePicture_element').length, 1);
      assert.deepEqual(all('h245.maximumBitRate'), ['1280', '1280']);
    },
  };
  yield {
    set: 'calls',
    id: 'a recording plays in FFmpeg, with the pictures and the times that were sent',
    async run() {
      const frames = await encode(clip, { frameRate: 10, keyFrameInterval: 8 });
      assert.deepEqual([frames.length, keys(frames)], [20, [0, 8, 16]]);
      const [sent, copied, encoded] = ['sent.h263', 'got.mkv', 'got.avi'].map((name) =>
        join(folder, name),
      ) as [string, string, string];
      writeFileSync(sent, Buffer.concat(frames.map(({ data }) => data)));
      await call(frames, copied, true);
      assert.equal(decode(copied).length, 20);
      assert.deepEqual(decode(copied), decode(sent));
      assert.deepEqual(
        probe(copied, 'packet=pts').split('\n').map(Number),
        frames.map(({ time }) => time),
      );
      await call(frames, encoded, true);
      assert.equal(probe(encoded, 'stream=width,height'), '176,144');
      assert.ok(
        Math.abs(Number(probe(encoded, 'format=duration')) - 2) < 0.2,
        'it lasts two seconds',
      );
    },
  };
  yield {
    set: 'files',
    id: 'quality, bit rate and the start are obeyed',
    async run() {
      const [fine, coarse, slow, late] = await Promise.all([
        encode(clip, {}),
        encode(clip, { quality: 31 }),
        encode(clip, { bitRate: 48_000 }),
        encode(clip, { frameRate: 10 }, { start: 1000 }),
      ]);
      assert.ok(size(coarse) < size(fine) / 2, 'a coarse quantiser needs fewer bytes');
      // Two seconds, and the one that the buffer holds.
      assert.ok(size(slow) * 8 <= 3 * 48_000 && size(fine) * 8 > 3 * 48_000, 'the rate is kept');
      assert.deepEqual([late.length, late[0]?.time, keys(late)], [10, 1000, [0]]);
    },
  };
  yield {
    set: 'files',
    id: 'a bad file is named, and nothing is left behind',
    async run() {
      const empty = scratchFolder();
      await assert.rejects(videoFileSource(join(empty, 'none.mp4')), /none\.mp4: No such file/);
      await assert.rejects(checkVideoSink(join(empty, 'out.nothing')), /out\.nothing: .*format/);
      await checkVideoSink(join(empty, 'out.mkv'));
      assert.equal(await videoFileSink(join(empty, 'out.mkv')).close(), 0);
      assert.deepEqual(readdirSync(empty), []);
    },
  };
};
