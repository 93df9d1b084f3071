import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { resolve } from 'node:path';
import { printable } from '@x/bitstream';

/** FFmpeg is not installed, or could not read or write a file. */
export class FfmpegError extends Error {
  override readonly name: string = 'FfmpegError';
}

export interface Ffmpeg {
  readonly child: ChildProcessWithoutNullStreams;
  /** Never rejects. */
  readonly exited: Promise<FfmpegError | undefined>;
}

const MAX_COMPLAINT = 2000;

/** A name that FFmpeg cannot take for an option or a URL. */
export const fileUrl = (file: string): string => `file:${resolve(file)}`;

/** Starts FFmpeg. A failure is told of `file`. */
export function startFfmpeg(args: readonly string[], file: string): Ffmpeg {
  // In a group of its own, so that Ctrl-C leaves it to finish its file.
  const child = spawn('ffmpeg', ['-nostdin', '-v', 'error', ...args], {
    detached: true,
    windowsHide: true,
  });
  let complaint = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    if (complaint.length < MAX_COMPLAINT) complaint += text;
  });
  // Its exit says why it stopped reading.
  child.stdin.on('error', () => undefined);
  const exited = new Promise<FfmpegError | undefined>((settle) => {
    child.on('error', (cause: NodeJS.ErrnoException) => {
      const why = cause.code === 'ENOENT' ? 'there is no ffmpeg on the PATH' : cause.message;
      settle(new FfmpegError(`Video files need FFmpeg: ${why}`, { cause }));
    });
    child.on('close', (code, signal) => {
      const [line = ''] = complaint.replace(/^\[.*? @ \w+\] /, '').split('\n');
      const why = line.replace(/^file:.*?: /, '') || `FFmpeg ended with ${String(code ?? signal)}`;
      settle(code === 0 ? undefined : new FfmpegError(printable(`${file}: ${why}`)));
    });
  });
  return { child, exited };
}
