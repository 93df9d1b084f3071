import { amplitudeOf } from '../level.js';
import { checkRange, checkRate, invalid, toSample, type RateOptions } from '../samples.js';

/** One step of a tone's cadence. */
export interface ToneSegment {
  /** Sounded together, in hertz. None is silence. */
  readonly frequencies: readonly number[];
  /** Milliseconds. `Infinity` never ends. */
  readonly duration: number;
  /** Of each frequency, in dBm0. Default -13. */
  readonly level?: number;
  /** Amplitude modulation, with a depth from 0 to 1. */
  readonly modulation?: { readonly frequency: number; readonly depth: number };
  /** Turns the phase by 180° each time that this many milliseconds pass. */
  readonly reversalInterval?: number;
}

/** A tone as plain data. */
export interface Tone {
  readonly segments: readonly ToneSegment[];
  /** Whether the cadence starts again when it ends. Default false. */
  readonly repeat?: boolean;
}

function checkSegment(segment: ToneSegment, rate: number): void {
  for (const frequency of segment.frequencies) checkRange('frequency', frequency, 1, rate / 2);
  if (!(segment.duration >= 0)) throw invalid('duration', '0 ms or more', segment.duration);
  checkRange('level', segment.level ?? 0, -100, 3.14);
}

/** Plays a tone, a frame at a time. */
export class ToneGenerator {
  readonly #segments: readonly ToneSegment[];
  readonly #repeat: boolean;
  readonly #rate: number;
  #index = 0;
  #position = 0;

  constructor(tone: Tone, options: RateOptions = {}) {
    this.#rate = checkRate(options.sampleRate);
    for (const segment of tone.segments) checkSegment(segment, this.#rate);
    this.#segments = tone.segments.filter((segment) => this.#length(segment) > 0);
    this.#repeat = tone.repeat ?? false;
  }

  /** Whether the tone has ended. */
  get done(): boolean {
    return this.#index >= this.#segments.length;
  }

  /** The next `count` samples, which are silence once the tone has ended. */
  read(count: number): Int16Array {
    const output = new Int16Array(count);
    for (let at = 0; at < count && !this.done;) {
      const segment = this.#segments[this.#index]!;
      const length = Math.min(count - at, this.#length(segment) - this.#position);
      if (segment.frequencies.length > 0) this.#render(segment, output.subarray(at, at + length));
      at += length;
      this.#position += length;
      if (this.#position < this.#length(segment)) break;
      this.#position = 0;
      if (++this.#index === this.#segments.length && this.#repeat) this.#index = 0;
    }
    return output;
  }

  #length(segment: ToneSegment): number {
    return Math.round((segment.duration * this.#rate) / 1000);
  }

  #render(segment: ToneSegment, output: Int16Array): void {
    const { frequencies, level = -13, modulation, reversalInterval = Infinity } = segment;
    const amplitude = amplitudeOf(level);
    for (let i = 0; i < output.length; i++) {
      const seconds = (this.#position + i) / this.#rate;
      const angle = 2 * Math.PI * seconds;
      let value = 0;
      for (const frequency of frequencies) value += Math.sin(angle * frequency);
      if (modulation) value *= 1 + modulation.depth * Math.sin(angle * modulation.frequency);
      if (Math.floor((seconds * 1000) / reversalInterval) % 2 === 1) value = -value;
      output[i] = toSample(value * amplitude);
    }
  }
}

/** Renders `duration` milliseconds of a tone: by default, its cadence once. */
export function generateTone(
  tone: Tone,
  options: RateOptions & { readonly duration?: number | undefined } = {},
): Int16Array {
  const generator = new ToneGenerator(tone, options);
  const duration = options.duration ?? tone.segments.reduce((sum, s) => sum + s.duration, 0);
  checkRange('duration', duration, 0, 3_600_000);
  return generator.read(Math.round((duration * checkRate(options.sampleRate)) / 1000));
}

/** One frequency, for `duration` milliseconds (default: without end) at `level` dBm0. */
export function singleTone(
  frequency: number,
  {
    duration = Infinity,
    level = -13,
  }: { readonly duration?: number; readonly level?: number } = {},
): Tone {
  return { segments: [{ frequencies: [frequency], duration, level }] };
}
