import { checkRate, toSample, type RateOptions } from './samples.js';

/** Milliseconds. Voices lie between 66 and 200 Hz, or repeat within that range. */
const MIN_PITCH = 5;
const MAX_PITCH = 15;
const MATCHED = 20;
const FULL_VOLUME = 10;
const FADE = 50;
const BLEND = 4;

/**
 * Fills the gaps that lost packets leave, after G.711 appendix I but with no delay: it repeats the
 * last pitch period, fades to silence over 60 ms, and blends into the audio that follows.
 */
export class LossConcealer {
  readonly #perMs: number;
  readonly #history: Int16Array;
  #period: Float32Array | undefined;
  #made = 0;

  constructor(options: RateOptions = {}) {
    this.#perMs = checkRate(options.sampleRate) / 1000;
    this.#history = new Int16Array(this.#count(MAX_PITCH + MATCHED));
  }

  /** Takes audio that arrived and gives what to play: `samples` itself, except after a gap. */
  process(samples: Int16Array): Int16Array {
    let output = samples;
    if (this.#period && samples.length > 0) {
      output = samples.slice();
      const length = Math.min(samples.length, this.#count(BLEND));
      for (let i = 0; i < length; i++) {
        const weight = (i + 1) / (length + 1);
        output[i] = toSample(weight * samples[i]! + (1 - weight) * this.#next(this.#period));
      }
      this.#period = undefined;
    }
    this.#remember(output);
    return output;
  }

  /** Gives `count` samples to play in place of lost ones. */
  conceal(count: number): Int16Array {
    if (!this.#period) {
      this.#period = this.#lastPeriod();
      this.#made = 0;
    }
    const output = new Int16Array(count);
    for (let i = 0; i < count; i++) output[i] = toSample(this.#next(this.#period));
    this.#remember(output);
    return output;
  }

  #count(milliseconds: number): number {
    return Math.round(milliseconds * this.#perMs);
  }

  #remember(samples: Int16Array): void {
    const history = this.#history;
    const kept = samples.subarray(Math.max(0, samples.length - history.length));
    history.copyWithin(0, kept.length).set(kept, history.length - kept.length);
  }

  #next(period: Float32Array): number {
    const gain = 1 - (this.#made / this.#perMs - FULL_VOLUME) / FADE;
    return period[this.#made++ % period.length]! * Math.max(0, Math.min(gain, 1));
  }

  #lastPeriod(): Float32Array {
    const history = this.#history;
    const end = history.length;
    const pitch = this.#pitch();
    const period = Float32Array.from(history.subarray(end - pitch));
    // Spread out the step between the period's end and its start, which would click at each turn.
    const step = history[end - 1]! - history[end - 1 - pitch]!;
    const ramp = pitch >> 2;
    for (let i = 0; i < ramp; i++) period[i]! += step * (1 - (i + 1) / (ramp + 1));
    return period;
  }

  /** The lag with the best normalised correlation. */
  #pitch(): number {
    const history = this.#history;
    const longest = this.#count(MAX_PITCH);
    let best = longest;
    let bestScore = 0;
    for (let lag = this.#count(MIN_PITCH); lag <= longest; lag++) {
      let correlation = 0;
      let energy = 1;
      for (let i = longest; i < history.length; i++) {
        correlation += history[i]! * history[i - lag]!;
        energy += history[i - lag]! * history[i - lag]!;
      }
      const score = correlation / Math.sqrt(energy);
      if (score > bestScore) [best, bestScore] = [lag, score];
    }
    return best;
  }
}
