import { checkRate, type RateOptions } from '../samples.js';
import { DtmfDetector, type DtmfEvent } from './detector.js';

/** Milliseconds: the longest that the detector takes to be sure, resampling included. */
const DELAY = 50;

/** Silences DTMF digits, for a leg that sends them out of band. The audio comes out 50 ms late. */
export class DtmfRemover {
  readonly #detector: DtmfDetector;
  readonly #line: Int16Array;
  readonly #step: number;
  #at = 0;

  constructor(options: RateOptions = {}) {
    const rate = checkRate(options.sampleRate);
    this.#detector = new DtmfDetector(options);
    this.#line = new Int16Array(Math.round((rate * DELAY) / 1000));
    this.#step = Math.ceil(rate / 200);
  }

  /** Gives as many samples as it takes, and the digits that it took out. */
  process(input: Int16Array): { samples: Int16Array; events: DtmfEvent[] } {
    const samples = new Int16Array(input.length);
    const events: DtmfEvent[] = [];
    const line = this.#line;
    for (let start = 0; start < input.length; start += this.#step) {
      const piece = input.subarray(start, start + this.#step);
      const muted = this.#detector.digit !== undefined;
      for (let i = 0; i < piece.length; i++) {
        samples[start + i] = line[this.#at]!;
        line[this.#at] = muted ? 0 : piece[i]!;
        if (++this.#at === line.length) this.#at = 0;
      }
      for (const event of this.#detector.process(piece)) {
        if (event.type === 'start') line.fill(0);
        events.push(event);
      }
    }
    return { samples, events };
  }
}
