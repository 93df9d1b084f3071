import { randomUUID } from 'node:crypto';
import { rename, rm, stat } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import type { VideoFrame } from '../media/play-video.js';
import { SIZES } from '../media/video.js';
import { FfmpegError, fileUrl, startFfmpeg, type Ffmpeg } from './ffmpeg.js';

/** Writes what `receiveVideo` gives to a file. */
export interface VideoFileSink {
  readonly write: (frame: VideoFrame) => void;
  /**
   * Finishes the file, which appears only now, and gives the number of frames in it. With none there
   * is no file. Rejects with an `FfmpegError`.
   */
  close(): Promise<number>;
}

/** These take H.263 as it came. For any other, FFmpeg encodes what that container usually has. */
const COPIED = ['.h263', '.mkv', '.mov', '.3gp'];
/** Bytes that may wait for FFmpeg, after which the recording ends with what it has. */
const MAX_BACKLOG = 64 << 20;

const draftOf = (file: string): string => join(dirname(file), `.${randomUUID()}${extname(file)}`);

/** A bare H.263 stream has no times, so frames go to FFmpeg in IVF, the simplest container with them. */
function fileHeader({ data }: VideoFrame): Buffer {
  const { width, height } = SIZES[(((data[4] ?? 0) >> 2) & 7) - 1] ?? SIZES[1]!;
  const header = Buffer.alloc(32);
  header.write('DKIF\0\0\x20\0H263', 'latin1');
  header.writeUInt16LE(width, 12);
  header.writeUInt16LE(height, 14);
  header.writeUInt32LE(1000, 16);
  header.writeUInt32LE(1, 20);
  return header;
}

function frameHeader(size: number, milliseconds: number): Buffer {
  const header = Buffer.alloc(12);
  header.writeUInt32LE(size);
  header.writeUIntLE(milliseconds, 4, 6);
  return header;
}

/** A sink whose container is the one that FFmpeg has for the file's extension. */
export function videoFileSink(file: string): VideoFileSink {
  const draft = draftOf(file);
  const copied = COPIED.includes(extname(file).toLowerCase());
  const coding = copied ? ['-c:v', 'copy'] : ['-vf', 'fps=30000/1001', '-q:v', '2'];
  let ffmpeg: Ffmpeg | undefined;
  let [count, last, overrun] = [0, -1, false];
  return {
    write(frame) {
      if (!ffmpeg) {
        ffmpeg = startFfmpeg(['-f', 'ivf', '-i', 'pipe:0', ...coding, fileUrl(draft)], file);
        ffmpeg.child.stdin.write(fileHeader(frame));
      }
      const { stdin } = ffmpeg.child;
      overrun ||= stdin.writableLength > MAX_BACKLOG;
      if (overrun || !stdin.writable) return;
      last = Math.max(last + 1, Math.round(frame.time));
      stdin.write(Buffer.concat([frameHeader(frame.data.length, last), frame.data]));
      count++;
    },
    async close() {
      if (!ffmpeg) return 0;
      ffmpeg.child.stdin.end();
      try {
        const failure = await ffmpeg.exited;
        if (failure) throw failure;
        await rename(draft, file);
      } finally {
        await rm(draft, { force: true });
      }
      if (overrun)
        throw new FfmpegError(`${file}: FFmpeg fell behind, so it ends after ${count} frames`);
      return count;
    },
  };
}

/** Tries a file before a call, so that no video is lost to a bad name. Rejects with an `FfmpegError`. */
export async function checkVideoSink(file: string): Promise<void> {
  const existing = await stat(file).catch(() => undefined);
  if (existing && !existing.isFile()) throw new FfmpegError(`${file}: is not a plain file`);
  const draft = draftOf(file);
  const coding = COPIED.includes(extname(file).toLowerCase()) ? ['-c:v', 'h263'] : [];
  // Two frames, so that a format that holds one picture fails now.
  const args = ['-f', 'lavfi', '-i', 'color=size=qcif', '-map', '0:v', '-frames:v', '2', ...coding];
  const failure = await startFfmpeg([...args, fileUrl(draft)], file).exited;
  await rm(draft, { force: true });
  if (failure) throw new FfmpegError(failure.message.replaceAll(fileUrl(draft), file));
}
