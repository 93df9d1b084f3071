import { CodecError, describeValue } from '@x/bitstream';

/** The rate of a telephone line, and the default of every `sampleRate` option. */
export const LINE_RATE = 8000;

/** For whatever works at more than one rate. */
export interface RateOptions {
  /** Samples a second. Default 8,000. */
  readonly sampleRate?: number | undefined;
}

/** Rounds to 16 bits, clipping where a bare store would wrap. */
export function toSample(value: number): number {
  return value >= 32767 ? 32767 : value <= -32768 ? -32768 : Math.floor(value + 0.5);
}

/** The error for an argument that cannot be used. */
export function invalid(path: string, expected: string, value: unknown): CodecError {
  return new CodecError('invalid-value', { path, expected, found: describeValue(value) });
}

export function checkRange(path: string, value: number, min: number, max: number): number {
  if (!(Number.isFinite(value) && value >= min && value <= max)) {
    throw invalid(path, `a number from ${min} to ${max}`, value);
  }
  return value;
}

export function checkRate(rate: number = LINE_RATE, path: string = 'sampleRate'): number {
  if (!Number.isInteger(rate) || rate < 1000 || rate > 768_000) {
    throw invalid(path, 'a whole number of hertz from 1000 to 768000', rate);
  }
  return rate;
}

/** Joins pieces of audio end to end. */
export function concatSamples(pieces: readonly Int16Array[]): Int16Array {
  const joined = new Int16Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    joined.set(piece, at);
    at += piece.length;
  }
  return joined;
}

/** Adds signals, clipping the sum. The result is as long as the longest. */
export function mix(signals: readonly Int16Array[]): Int16Array {
  const sum = new Int32Array(Math.max(0, ...signals.map((signal) => signal.length)));
  for (const signal of signals) for (let i = 0; i < signal.length; i++) sum[i]! += signal[i]!;
  const mixed = new Int16Array(sum.length);
  for (let i = 0; i < sum.length; i++) mixed[i] = toSample(sum[i]!);
  return mixed;
}

/** Cuts a stream that arrives in pieces of any length into blocks of one length. */
export class Blocks {
  readonly #partial: Int16Array;
  #filled = 0;

  constructor(length: number) {
    this.#partial = new Int16Array(length);
  }

  /** Calls `visit` for each block that `samples` completes. The block starts at `source[at]`. */
  split(samples: Int16Array, visit: (source: Int16Array, at: number) => void): void {
    const partial = this.#partial;
    let at = 0;
    if (this.#filled > 0) {
      while (at < samples.length && this.#filled < partial.length) {
        partial[this.#filled++] = samples[at++]!;
      }
      if (this.#filled < partial.length) return;
      this.#filled = 0;
      visit(partial, 0);
    }
    for (; at + partial.length <= samples.length; at += partial.length) visit(samples, at);
    while (at < samples.length) partial[this.#filled++] = samples[at++]!;
  }
}
