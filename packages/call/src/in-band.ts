import { DtmfDetector, type DtmfEvent } from '@x/audio';
import type { Timer } from './clock.js';
import type { Connection } from './connection.js';
import { audioCodec } from './media/codec.js';
import { decodeStream } from './media/decode.js';
import { followStream } from './media/follow.js';

/** A sender may stop right after a tone: this much quiet, in milliseconds, ends it. */
const QUIET = 200;
/** A gap longer than a lost frame or two is silence, and is shown to the detector as such. */
const MAX_BRIDGED_GAP = 320;

/** Reports the DTMF in a connection's audio. Gives the function that stops it. */
export function detectInBand(
  connection: Connection,
  report: (digit: string, duration: number) => void,
): () => void {
  return followStream(connection, 'audio', 'receive', (stream) => {
    if (audioCodec(stream.format) === undefined) return undefined;
    const detector = new DtmfDetector();
    let timer: Timer | undefined;
    let sounding = false;
    const take = (events: readonly DtmfEvent[]): void => {
      for (const event of events) {
        sounding = event.type === 'start';
        if (event.type === 'end') report(event.digit, event.duration);
      }
    };
    const silence = (): void => {
      take(detector.process(new Int16Array(2 * MAX_BRIDGED_GAP)));
    };
    const stop = decodeStream(stream, 8000, (samples, gap) => {
      timer?.cancel();
      if (gap > MAX_BRIDGED_GAP) silence();
      take(detector.process(samples));
      timer =
        sounding && stream.state !== 'closed' ? stream.clock.after(QUIET, silence) : undefined;
    });
    return () => {
      stop();
      timer?.cancel();
    };
  });
}
