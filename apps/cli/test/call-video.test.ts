import { expect, test, vi } from 'vitest';
import { xwire } from './run.js';

test.each([
  [['iax2:127.0.0.1', '--play-video', 'clip.mp4'], /for h323: and sip: calls/],
  [['h323:127.0.0.1', '--video-quality', '32'], /from 1 to 31/],
  [['h323:127.0.0.1', '--video-size', 'VGA'], /SQCIF/],
])('call %j is bad usage', async (args, message) => {
  expect(await xwire(['call', ...args])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});

test.each(['--play-video', '--record-video'])(
  '%s without FFmpeg says so, and rings nobody',
  async (flag) => {
    vi.stubEnv('PATH', import.meta.dirname);
    const { status, stderr } = await xwire(['call', 'h323:127.0.0.1:9', flag, 'clip.mkv']).finally(
      vi.unstubAllEnvs,
    );
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^[^\n]*no ffmpeg on the PATH\n$/)]);
  },
);
