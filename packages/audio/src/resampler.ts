import { checkRate, concatSamples, toSample } from './samples.js';

/** These three give a flat band to 0.85 of the lower Nyquist frequency, and 70 dB past it. */
const HALF_TAPS = 32;
const CUTOFF = 0.93;
const KAISER_BETA = 7;
/** A ratio that needs more phases than this takes the nearest. */
const MAX_PHASES = 1024;

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

function bessel0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-9; k++) sum += term *= (x / 2 / k) ** 2;
  return sum;
}

/** One row of `2 * half` taps for each phase: a Kaiser-windowed sinc with unit gain. */
function designFilter(phases: number, half: number, cutoff: number): Float32Array {
  const filter = new Float32Array(phases * 2 * half);
  for (let phase = 0; phase < phases; phase++) {
    const row = Array.from({ length: 2 * half }, (_, tap) => {
      const t = tap - (half - 1) - phase / phases;
      const window = bessel0(KAISER_BETA * Math.sqrt(Math.max(0, 1 - (t / half) ** 2)));
      return window * (t === 0 ? 1 : Math.sin(Math.PI * cutoff * t) / (Math.PI * cutoff * t));
    });
    const gain = row.reduce((sum, tap) => sum + tap);
    for (const [tap, value] of row.entries()) filter[phase * 2 * half + tap] = value / gain;
  }
  return filter;
}

/** Changes the rate of one stream. Each 20 ms that goes in gives 20 ms out, `delay` later. */
export class Resampler {
  /** How far the output lags, in milliseconds: 4 when one side is 8 kHz. */
  readonly delay: number;
  readonly #up: number;
  readonly #down: number;
  readonly #taps: number;
  readonly #phases: number;
  readonly #filter: Float32Array;
  #buffer: Int16Array;
  /** Where the next output falls in the next input, in `1 / up` of a sample. */
  #position = 0;

  constructor(fromRate: number, toRate: number) {
    const common = gcd(checkRate(fromRate, 'fromRate'), checkRate(toRate, 'toRate'));
    const shrink = Math.max(1, fromRate / toRate);
    const half = fromRate === toRate ? 0 : Math.ceil(HALF_TAPS * shrink);
    this.#up = toRate / common;
    this.#down = fromRate / common;
    this.#taps = 2 * half;
    this.#phases = Math.min(this.#up, Math.ceil(MAX_PHASES / shrink));
    this.#filter = half ? designFilter(this.#phases, half, CUTOFF / shrink) : new Float32Array();
    this.#buffer = new Int16Array(this.#taps);
    this.delay = (1000 * half) / fromRate;
  }

  /** At equal rates this gives `samples` itself. */
  process(samples: Int16Array): Int16Array {
    const taps = this.#taps;
    if (taps === 0) return samples;
    const history = taps - 1;
    if (this.#buffer.length < history + samples.length) {
      this.#buffer = concatSamples([this.#buffer.subarray(0, history), samples]);
    } else this.#buffer.set(samples, history);

    const buffer = this.#buffer;
    const filter = this.#filter;
    const up = this.#up;
    let position = this.#position;
    const count = Math.max(0, Math.ceil((samples.length * up - position) / this.#down));
    const output = new Int16Array(count);
    for (let i = 0; i < count; i++, position += this.#down) {
      const start = Math.floor(position / up) | 0;
      const row = (Math.floor(((position - start * up) * this.#phases) / up) * taps) | 0;
      let even = 0;
      let odd = 0;
      for (let tap = 0; tap < taps; tap += 2) {
        even += buffer[start + tap]! * filter[row + tap]!;
        odd += buffer[start + tap + 1]! * filter[row + tap + 1]!;
      }
      output[i] = toSample(even + odd);
    }
    this.#position = position - samples.length * up;
    buffer.copyWithin(0, samples.length, samples.length + history);
    return output;
  }
}

/** Changes the rate of a whole recording, with no delay. At equal rates this gives `samples`. */
export function resample(samples: Int16Array, fromRate: number, toRate: number): Int16Array {
  const resampler = new Resampler(fromRate, toRate);
  if (fromRate === toRate) return samples;
  const skip = Math.round((resampler.delay * toRate) / 1000);
  const tail = new Int16Array(Math.ceil(((resampler.delay + 2) * fromRate) / 1000));
  const output = resampler.process(concatSamples([samples, tail]));
  return output.subarray(skip, skip + Math.round((samples.length * toRate) / fromRate));
}
