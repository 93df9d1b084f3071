import type { Connection, MediaFormat } from '@x/call';
import { InvalidArgumentError, Option } from 'commander';
import { Failure, UsageError } from '../failure.js';
import { warn, type Terminal } from '../terminal.js';

const SIZES = ['SQCIF', 'QCIF', 'CIF', 'CIF4', 'CIF16'] as const;

export interface VideoFlags {
  readonly playVideo?: string;
  readonly recordVideo?: string;
  readonly videoSize?: (typeof SIZES)[number];
  readonly videoQuality?: number;
  readonly videoFrameRate?: number;
  /** In kbit/s. */
  readonly videoBitRate?: number;
  readonly videoKeyInterval?: number;
  readonly videoPacketSize?: number;
}

/** Plays and records one call's video. Resolves when the call has ended and its file is written. */
export type AttendVideo = (connection: Connection, recordTo: string | undefined) => Promise<void>;

const between =
  (least: number, most: number) =>
  (text: string): number => {
    const value = /^\d+(?:\.\d+)?$/.test(text) ? Number(text) : NaN;
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(`Give a number from ${least} to ${most}.`);
  };

export const videoOptions = (): Option[] => [
  new Option(
    '--play-video <file>',
    'send this file as H.263 once the call is answered; needs FFmpeg',
  ),
  new Option('--record-video <file>', 'write the video received to this .mkv, .mp4 or other file'),
  new Option('--video-size <size>', 'the largest picture; default: CIF').choices(SIZES),
  new Option('--video-bit-rate <kbit/s>', 'at most, each way; default: 384').argParser(
    between(16, 19_240),
  ),
  new Option('--video-frame-rate <n>', 'frames sent a second; default: 29.97').argParser(
    between(1, 30),
  ),
  new Option('--video-quality <n>', 'the finest quantiser, 1 to 31; default: 2').argParser(
    between(1, 31),
  ),
  new Option('--video-key-interval <n>', 'frames between key frames; default: 132').argParser(
    between(1, 600),
  ),
  new Option('--video-packet-size <bytes>', 'of an RTP payload; default: 1200').argParser(
    between(100, 8000),
  ),
];

const wantsVideo = (flags: VideoFlags): boolean =>
  (flags.playVideo ?? flags.recordVideo) !== undefined;

/** Throws for a protocol that has no video here. */
export function checkVideoScheme(scheme: string, flags: VideoFlags): void {
  if (!wantsVideo(flags) || ['h323', 'sip', 'sips'].includes(scheme)) return;
  throw new UsageError(
    `--play-video and --record-video are for h323: and sip: calls, not ${scheme}:`,
  );
}

/** An endpoint's formats: the audio that was chosen, if any was, and video if the flags want it. */
export async function withVideo(
  audio: MediaFormat[] | undefined,
  flags: VideoFlags,
): Promise<MediaFormat[] | undefined> {
  if (!wantsVideo(flags)) return audio;
  const { pcmu, pcma, g722, h263 } = (await import('@x/call')).formats;
  const sizes = SIZES.slice(0, SIZES.indexOf(flags.videoSize ?? 'CIF') + 1);
  const bitRate =
    flags.videoBitRate === undefined ? h263.bitRate : Math.round(flags.videoBitRate * 1000);
  const parameters = Object.fromEntries(sizes.map((size) => [size, 1]));
  return [...(audio ?? [pcmu, pcma, g722]), { ...h263, bitRate, parameters }];
}

/** Checks the files before the call, so that a bad one rings nobody. */
export async function openVideo(
  terminal: Terminal,
  flags: VideoFlags,
): Promise<AttendVideo | undefined> {
  if (!wantsVideo(flags)) return undefined;
  const [{ playVideo, receiveVideo }, node] = await Promise.all([
    import('@x/h323'),
    import('@x/h323/node'),
  ]);
  const fail = (error: unknown): never => {
    throw error instanceof node.FfmpegError ? new Failure(error.message) : error;
  };
  const encoding = {
    quality: flags.videoQuality,
    frameRate: flags.videoFrameRate,
    keyFrameInterval: flags.videoKeyInterval,
  };
  const [source] = await Promise.all([
    flags.playVideo === undefined ? undefined : node.videoFileSource(flags.playVideo, encoding),
    flags.recordVideo === undefined ? undefined : node.checkVideoSink(flags.recordVideo),
  ]).catch(fail);

  async function play(connection: Connection): Promise<void> {
    const [{ status }] = await Promise.allSettled([connection.established]);
    if (!source || status === 'rejected') return;
    await playVideo(connection, source, {
      size: flags.videoSize,
      packetSize: flags.videoPacketSize,
    });
    if (!connection.statistics().video?.sent.format) warn(terminal, 'the peer took no video');
  }

  async function record(connection: Connection, file: string): Promise<void> {
    const sink = node.videoFileSink(file);
    await receiveVideo(connection, sink.write);
    if ((await sink.close()) > 0 || connection.times.established === undefined) return;
    warn(terminal, `${file}: not written, because the peer sent no video`);
  }

  return async (connection, recordTo) => {
    const work = [
      play(connection),
      ...(recordTo === undefined ? [] : [record(connection, recordTo)]),
    ];
    await Promise.allSettled(work);
    await Promise.all(work).catch(fail);
  };
}
