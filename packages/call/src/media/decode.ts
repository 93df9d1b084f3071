import { Resampler } from '@x/audio';
import type { Timer } from '../clock.js';
import { requireCodec } from './codec.js';
import type { MediaFrame, ReceiveStream } from './stream.js';

/** How long, in milliseconds, and behind how many frames, a missing frame is waited for. */
const REORDER_WAIT = 80;
const MAX_WAITING = 16;

/**
 * Hears a stream's audio in order, with no delay unless a frame is missing. `gap` is the samples
 * that were lost or silent before these. Gives the function that stops it.
 */
export function decodeStream(
  stream: ReceiveStream,
  sampleRate: number,
  listener: (samples: Int16Array, gap: number) => void,
): () => void {
  const codec = requireCodec(stream.format);
  const decode = codec.createDecoder();
  const resampler = new Resampler(codec.sampleRate, sampleRate);
  const waiting: MediaFrame[] = [];
  let expected: number | undefined;
  let timer: Timer | undefined;
  const lead = (frame: MediaFrame): number => (frame.timestamp - (expected ?? frame.timestamp)) | 0;

  function emit(frame: MediaFrame): void {
    const gap = Math.round((Math.max(0, lead(frame)) * sampleRate) / stream.format.clockRate);
    expected = (frame.timestamp + Math.floor(frame.payload.length / codec.bytesPerTick)) >>> 0;
    listener(resampler.process(decode(frame.payload)), gap);
  }

  /** Senders' timestamps wobble, so a frame follows on if it is within half its length. */
  const slack = (frame: MediaFrame): number => frame.payload.length / codec.bytesPerTick / 2;

  function drain(force: boolean): void {
    for (let next; (next = waiting[0]) && (force || next.marker || lead(next) <= slack(next));) {
      waiting.shift();
      if (lead(next) >= -slack(next) || next.marker) emit(next);
    }
    if (waiting.length > 0) {
      timer ??= stream.clock.after(REORDER_WAIT, () => {
        drain(true);
      });
    } else {
      timer?.cancel();
      timer = undefined;
    }
  }

  const unsubscribe = stream.subscribe((frame) => {
    if (frame.payload.length === 0) return;
    const at = waiting.findLastIndex((other) => ((frame.timestamp - other.timestamp) | 0) >= 0);
    waiting.splice(at + 1, 0, frame);
    drain(waiting.length > MAX_WAITING);
  });
  return () => {
    unsubscribe();
    drain(true);
  };
}
