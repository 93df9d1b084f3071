import { splitH263 } from '@x/rtp';
import type { VideoFrame, VideoSettings, VideoSource } from '../media/play-video.js';
import { FfmpegError, fileUrl, startFfmpeg } from './ffmpeg.js';

/** The channel's own limits hold whatever these say. */
export interface VideoFileOptions {
  /** The finest quantiser that the bit rate may buy, from 1 (best) to 31. Default 2. */
  readonly quality?: number | undefined;
  /** Default: the most that the peer takes. */
  readonly frameRate?: number | undefined;
  /** In bit/s. Default: the channel's. */
  readonly bitRate?: number | undefined;
  /** Frames from one key frame to the next. Default 132, which is H.263's limit on drift (4.4). */
  readonly keyFrameInterval?: number | undefined;
}

const RANGES = {
  quality: [1, 31],
  frameRate: [0.1, 30],
  bitRate: [1000, 19_240_000],
  keyFrameInterval: [1, 600],
} as const;

async function* encode(
  file: string,
  options: VideoFileOptions,
  settings: VideoSettings,
  signal: AbortSignal,
): AsyncGenerator<VideoFrame> {
  const { width, height, packetSize, start } = settings;
  const { quality = 2, keyFrameInterval = 132 } = options;
  const frameRate = Math.min(settings.frameRate, options.frameRate ?? Infinity);
  const bitRate = Math.floor(Math.min(settings.bitRate, options.bitRate ?? Infinity));
  const filters = [
    'setpts=PTS-STARTPTS',
    `fps=${frameRate}`,
    // H.263's pixels are not square, and its picture is 4:3.
    `scale=w='trunc(${width}*min(1,dar*3/4)/2)*2':h='trunc(${height}*min(1,4/3/dar)/2)*2'`,
    `pad=${width}:${height}:-1:-1`,
  ];
  const { child, exited } = startFfmpeg(
    [
      start > 0 ? ['-ss', (start / 1000).toFixed(3)] : [],
      ['-protocol_whitelist', 'file', '-i', fileUrl(file), '-map', '0:v:0', '-vf', filters.join()],
      ['-c:v', 'h263', '-threads', 1, '-pix_fmt', 'yuv420p', '-g', Math.round(keyFrameInterval)],
      ['-qmin', Math.round(quality), '-b:v', bitRate, '-maxrate', bitRate, '-bufsize', bitRate],
      ['-ps', packetSize, '-f', 'h263', 'pipe:1'],
    ]
      .flat()
      .map(String),
    file,
  );
  const stop = (): void => void child.kill('SIGKILL');
  signal.addEventListener('abort', stop);
  let count = 0;
  const frame = (data: Uint8Array): VideoFrame => ({
    data,
    time: start + (count++ * 1000) / frameRate,
  });
  try {
    let rest: Uint8Array = new Uint8Array();
    for await (const chunk of child.stdout as AsyncIterable<Uint8Array>) {
      const pictures = splitH263(Buffer.concat([rest, chunk]));
      rest = pictures.pop() ?? rest;
      for (const picture of pictures) yield frame(picture);
    }
    const failure = await exited;
    if (signal.aborted) return;
    if (failure) throw failure;
    if (rest.length > 0) yield frame(rest);
  } finally {
    signal.removeEventListener('abort', stop);
    stop();
  }
}

/**
 * A source for `playVideo` that has FFmpeg encode any file that it reads. It tries the file first, and
 * rejects with an `FfmpegError`, or a `RangeError` for an option.
 */
export async function videoFileSource(
  file: string,
  options: VideoFileOptions = {},
): Promise<VideoSource> {
  for (const [name, [least, most]] of Object.entries(RANGES)) {
    const value = options[name as keyof typeof RANGES] ?? least;
    if (!(value >= least && value <= most))
      throw new RangeError(`${name} is ${least} to ${most}, not ${value}`);
  }
  const trial = {
    width: 128,
    height: 96,
    frameRate: 30,
    bitRate: 64_000,
    packetSize: 1200,
    start: 0,
  };
  const frames = encode(file, {}, trial, new AbortController().signal);
  const { done } = await frames.next();
  await frames.return(undefined);
  if (done) throw new FfmpegError(`${file}: has no picture`);
  return (settings, signal) => encode(file, options, settings, signal);
}
