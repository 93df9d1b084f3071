import { powerOf } from '../level.js';

const ORDER = 8;
/** Added noise, 25 dB down, so that whitening never lifts a band that holds nothing. */
const NOISE_FLOOR = 1.003;
const MIN_POWER = /* @__PURE__ */ powerOf(-52);

/** The sum of `weights[i] * signal[at + i]`. There are a multiple of four weights. */
export function convolve(weights: Float32Array, signal: Float32Array, at: number): number {
  let a = 0;
  let b = 0;
  for (let i = 0; i < weights.length; i += 4) {
    a += weights[i]! * signal[at + i]! + weights[i + 1]! * signal[at + i + 1]!;
    b += weights[i + 2]! * signal[at + i + 2]! + weights[i + 3]! * signal[at + i + 3]!;
  }
  return a + b;
}

/** The filter that flattens a signal's spectrum, by Levinson and Durbin's recursion. */
function whitener(signal: Float32Array): Float64Array {
  const correlation = new Float64Array(ORDER + 1);
  for (let lag = 0; lag <= ORDER; lag++) {
    let sum = 0;
    for (let i = lag; i < signal.length; i++) sum += signal[i]! * signal[i - lag]!;
    correlation[lag] = sum;
  }
  const taps = new Float64Array(ORDER + 1);
  taps[0] = 1;
  let error = correlation[0]! * NOISE_FLOOR + 1;
  for (let order = 1; order <= ORDER; order++) {
    let sum = 0;
    for (let i = 0; i < order; i++) sum += taps[i]! * correlation[order - i]!;
    const reflection = -sum / error;
    const previous = taps.slice();
    for (let i = 1; i <= order; i++) taps[i]! += reflection * previous[order - i]!;
    error *= 1 - reflection * reflection;
  }
  return taps;
}

function whiten(taps: Float64Array, signal: Float32Array, at: number): number {
  let sum = 0;
  for (let i = 0; i <= ORDER; i++) sum += taps[i]! * signal[at - i]!;
  return sum;
}

/**
 * Learns an echo path by normalised LMS. Both signals go through one whitening filter first, which
 * leaves the path between them as it is and lets speech teach it as fast as noise would.
 */
export class PathLearner {
  /** Samples of history that `learn` needs beyond the length of the path. */
  static readonly margin: number = ORDER;
  /** The path's impulse response, oldest sample first. */
  readonly weights: Float32Array;
  readonly #white: Float32Array;
  #usualEnergy = 0;

  constructor(taps: number, block: number) {
    this.weights = new Float32Array(taps);
    this.#white = new Float32Array(taps + block);
  }

  /** Each signal is its history and then one block. `rate` is from 0 to 1. */
  learn(played: Float32Array, captured: Float32Array, rate: number): void {
    const weights = this.weights;
    const white = this.#white;
    const taps = weights.length;
    const filter = whitener(played);
    for (let i = 0; i < white.length; i++) white[i] = whiten(filter, played, ORDER + i);
    let energy = 0;
    for (let i = 0; i < taps; i++) energy += white[i]! * white[i]!;
    // Faint stretches teach little but noise, so they count for less.
    this.#usualEnergy += (energy - this.#usualEnergy) / 32;
    const damping = taps * MIN_POWER + this.#usualEnergy / 16;
    for (let at = 1; at + taps <= white.length; at++) {
      energy += white[at + taps - 1]! ** 2 - white[at - 1]! ** 2;
      const error = whiten(filter, captured, ORDER + at - 1) - convolve(weights, white, at);
      const step = (rate * error) / (energy + damping);
      for (let i = 0; i < taps; i++) weights[i]! += step * white[at + i]!;
    }
  }
}
