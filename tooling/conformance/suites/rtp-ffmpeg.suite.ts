// RTP, SRTP and H.263 exchanged with FFmpeg on loopback, in both directions.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { run, scratchFolder } from '@x/bench';
import * as rtp from '@x/rtp';
import { nodeSrtpCrypto, openRtpChannel } from '@x/rtp/node';
import type { Suite } from '../src/suite.js';

const HOST = '127.0.0.1';
const PATIENCE = 60_000;
const QUIET = ['-nostdin', '-v', 'error', '-y'];
const ports = new rtp.PortRange(10_000 + (process.pid % 250) * 20, 16_000);

/** Runs FFmpeg while `meanwhile` does its part. */
async function ffmpeg(
  args: string[],
  meanwhile?: (running: () => boolean) => Promise<void>,
): Promise<void> {
  const child = spawn('ffmpeg', [...QUIET, ...args], {
    stdio: ['ignore', 'ignore', 'pipe'],
    timeout: PATIENCE,
    killSignal: 'SIGKILL',
  });
  let errors = '';
  child.stderr.on('data', (text) => (errors += String(text)));
  try {
    await Promise.all([
      once(child, 'close'),
      meanwhile?.(() => child.exitCode === null && child.signalCode === null),
    ]);
  } finally {
    child.kill('SIGKILL');
  }
  assert.equal(child.exitCode, 0, `FFmpeg failed: ${errors}`);
}

/** The bytes waiting in the UDP socket on `port`, if there is one. */
function queuedAt(port: number): number | undefined {
  const local = `:${port.toString(16).toUpperCase().padStart(4, '0')}`;
  const rows = readFileSync('/proc/net/udp', 'utf8')
    .split('\n')
    .map((row) => row.trim().split(/\s+/));
  const queue = rows.find((row) => row[1]?.endsWith(local))?.[4]?.split(':')[1];
  return queue === undefined ? undefined : parseInt(queue, 16);
}

type Media = 'audio' | 'video';
const base64 = (keys: rtp.SrtpKeys): string => Buffer.from(keys.keyAndSalt).toString('base64');

/** Sends `frames` over and over, and gives what FFmpeg writes of the first round. */
async function sendToFfmpeg(
  media: Media,
  frames: Uint8Array[][],
  keys?: rtp.SrtpKeys,
): Promise<Buffer> {
  const [payloadType, clockRate, format, step] =
    media === 'audio' ? [0, 8000, 'mulaw', 160] : [34, 90_000, 'h263', 3003];
  const channel = await openRtpChannel({ clockRate, ports });
  const placeholder = await openRtpChannel({ clockRate, ports });
  const { port } = placeholder.local.rtp;
  placeholder.close();
  const [sdp, output] = [join(scratchFolder(), 'in.sdp'), join(scratchFolder(), 'out')];
  const lines = [
    'v=0',
    `o=- 0 0 IN IP4 ${HOST}`,
    's=-',
    `c=IN IP4 ${HOST}`,
    't=0 0',
    `m=${media} ${port} RTP/${keys ? 'S' : ''}AVP ${payloadType}`,
  ];
  writeFileSync(
    sdp,
    [...lines, ...(keys ? [`a=crypto:1 ${keys.suite} inline:${base64(keys)}`] : []), ''].join(
      '\r\n',
    ),
  );
  channel.session.srtpSender = keys && new rtp.SrtpSender(keys, nodeSrtpCrypto);
  channel.setPeer({ rtp: { host: HOST, port } });
  const input = [
    '-protocol_whitelist',
    'file,udp,rtp',
    '-localaddr',
    HOST,
    '-analyzeduration',
    '1',
    '-i',
    sdp,
  ];
  try {
    await ffmpeg(
      [...input, `-frames:${media[0]!}`, String(frames.length), '-c', 'copy', '-f', format, output],
      async (running) => {
        for (let i = 0; running();) {
          await sleep(2);
          // Never faster than FFmpeg reads, so that a busy machine loses nothing.
          if (queuedAt(port) !== 0) continue;
          const payloads = frames[i % frames.length]!;
          for (const payload of payloads) {
            channel.send({
              payloadType,
              payload,
              timestamp: i * step,
              marker: media === 'video' && payload === payloads.at(-1),
            });
          }
          i++;
        }
      },
    );
  } finally {
    channel.close();
  }
  return readFileSync(output);
}

async function receiveFromFfmpeg(args: string[], keys?: rtp.SrtpKeys): Promise<rtp.RtpPacket[]> {
  const packets: rtp.RtpPacket[] = [];
  let reports = 0;
  const channel = await openRtpChannel({
    clockRate: 8000,
    ports,
    onPacket: (packet) => packets.push(packet),
    onRtcp: () => reports++,
  });
  channel.session.srtpReceiver = keys && new rtp.SrtpReceiver(keys, nodeSrtpCrypto);
  channel.setPeer({ accept: 'latch' });
  const secure = keys ? ['-srtp_out_suite', keys.suite, '-srtp_out_params', base64(keys)] : [];
  const url = `${keys ? 's' : ''}rtp://${HOST}:${channel.local.rtp.port}?localaddr=${HOST}&pkt_size=400`;
  try {
    await ffmpeg([...args, '-seq', '65520', '-f', 'rtp', ...secure, url]);
    while (queuedAt(channel.local.rtp.port) || queuedAt(channel.local.rtcp.port)) await sleep(2);
  } finally {
    channel.close();
  }
  const { packetsLost, dropped } = channel.statistics();
  assert.deepEqual(
    [packetsLost, dropped],
    [0, { malformed: 0, duplicate: 0, replayed: 0, forged: 0, foreign: 0 }],
  );
  assert.ok(reports > 0, 'a sender report came');
  return packets;
}

const picturesOf = (size: string, count: number): string[] =>
  `-f lavfi -i testsrc2=s=${size}:r=30000/1001,scroll=h=0.02:v=0.01 -frames:v ${count} -c:v h263 -threads 1`.split(
    ' ',
  );

function encodeVideo(args: string[]): Buffer {
  const file = join(scratchFolder(), 'video.h263');
  run('ffmpeg', [...QUIET, ...args, '-f', 'h263', file]);
  return readFileSync(file);
}

/** What each mode B header says, by picture and macroblock. FFmpeg leaves HMV2 and VMV2 zero. */
function macroblocksOf(pictures: Uint8Array[][]): Map<string, unknown> {
  const found = new Map<string, unknown>();
  for (const [picture, payloads] of pictures.entries()) {
    for (const { mode, macroblock, startBits } of payloads.map(rtp.decodeH263Payload)) {
      if (mode !== 'B' || !macroblock) continue;
      const { gob, address, quantizer, predictors } = macroblock;
      found.set(`${picture} ${gob} ${address}`, [startBits, quantizer, ...predictors.slice(0, 2)]);
    }
  }
  return found;
}

export const cases: Suite = function* () {
  const audio = Buffer.from(Array.from({ length: 8000 }, (_, i) => (i * i + (i >> 3)) % 251));
  const audioFile = join(scratchFolder(), 'audio.ulaw');
  writeFileSync(audioFile, audio);
  const keyed: Record<string, rtp.SrtpKeys | undefined> = {
    RTP: undefined,
    'SRTP, 80-bit tag': rtp.generateSrtpKeys('AES_CM_128_HMAC_SHA1_80'),
    'SRTP, 32-bit tag': { ...rtp.generateSrtpKeys('AES_CM_128_HMAC_SHA1_32'), rtcpTagLength: 4 },
  };
  for (const [id, keys] of Object.entries(keyed)) {
    yield {
      set: 'to FFmpeg',
      id,
      async run() {
        const frames = Array.from({ length: 50 }, (_, i) => [
          audio.subarray(160 * i, 160 * (i + 1)),
        ]);
        assert.deepEqual(await sendToFfmpeg('audio', frames, keys), audio);
      },
    };
    yield {
      set: 'from FFmpeg',
      id,
      async run() {
        const packets = await receiveFromFfmpeg(
          ['-f', 'mulaw', '-ar', '8000', '-i', audioFile, '-c', 'copy'],
          keys,
        );
        assert.deepEqual(Buffer.concat(packets.map(({ payload }) => payload)), audio);
      },
    };
  }

  yield {
    set: 'to FFmpeg',
    id: 'H.263',
    async run() {
      const video = encodeVideo([...picturesOf('qcif', 10), '-q:v', '8']);
      assert.deepEqual(
        await sendToFfmpeg(
          'video',
          rtp.splitH263(video).map((picture) => rtp.packetizeH263(picture, 300)),
        ),
        video,
      );
    },
  };

  const options = {
    'H.263': ['-q:v', '8'],
    'H.263 with four vectors': ['-q:v', '8', '-flags', '+mv4', '-obmc', '1'],
    'H.263 with GOB headers and a changing quantizer': [
      '-b:v',
      '200k',
      '-qmin',
      '6',
      '-scplx_mask',
      '0.5',
      '-ps',
      '900',
    ],
  };
  for (const [id, extra] of Object.entries(options)) {
    yield {
      set: 'from FFmpeg',
      id,
      async run() {
        const args = [...picturesOf('qcif', 12), ...extra, '-mb_info', '380'];
        const packets = await receiveFromFfmpeg([...args, '-rtpflags', 'rfc2190']);
        const depacketizer = new rtp.H263Depacketizer();
        const pictures = packets.flatMap((packet) => depacketizer.push(packet));
        assert.ok(
          Buffer.concat(pictures.map(({ data }) => data)).equals(encodeVideo(args)),
          'the pictures are the same',
        );

        // FFmpeg's encoder knows each macroblock's quantizer and predictors; ours are parsed.
        const sent = pictures.map((picture) =>
          packets.filter(({ timestamp }) => timestamp === picture.timestamp),
        );
        // After a full packet it may have cut inside a macroblock, and then repeats an old header.
        const trusted = sent.map((group) =>
          group.filter((_, i) => (group[i - 1]?.payload.length ?? 0) < 384),
        );
        const theirs = macroblocksOf(trusted.map((group) => group.map(({ payload }) => payload)));
        const ours = macroblocksOf(pictures.map(({ data }) => rtp.packetizeH263(data, 9)));
        assert.ok(theirs.size > 10, 'FFmpeg used mode B');
        for (const [place, macroblock] of theirs)
          assert.deepEqual([place, ours.get(place)], [place, macroblock]);
      },
    };
  }

  for (const [size, last] of Object.entries({
    sqcif: [5, 7],
    cif: [17, 21],
    '4cif': [17, 87],
    '16cif': [17, 351],
  })) {
    yield {
      set: 'FFmpeg’s pictures parse to their end',
      id: size,
      run() {
        for (const picture of rtp.splitH263(
          encodeVideo([...picturesOf(size, 2), '-q:v', '2', '-flags', '+mv4']),
        )) {
          const ends = rtp
            .packetizeH263(picture, 9)
            .map((payload) => rtp.decodeH263Payload(payload).macroblock);
          assert.deepEqual([ends.at(-1)?.gob, ends.at(-1)?.address], last);
        }
      },
    };
  }
};
