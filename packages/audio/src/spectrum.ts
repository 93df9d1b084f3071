import { LINE_RATE } from './samples.js';

export const radiansOf = (frequency: number): number => (2 * Math.PI * frequency) / LINE_RATE;

/** An angle brought into -π to π. */
export const wrap = (angle: number): number =>
  angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));

/** A Hann window whose mean is 1, so that it leaves a steady tone's power as it is. */
export const hann = (length: number): Float64Array =>
  Float64Array.from({ length }, (_, i) => 1 - Math.cos((2 * Math.PI * (i + 0.5)) / length));

export const rectangle = (length: number): Float64Array => new Float64Array(length).fill(1);

/** One frequency of a stretch of audio. */
export interface Component {
  /** Its mean square. */
  readonly power: number;
  /** Its phase at the end of the stretch. */
  readonly phase: number;
}

/** Goertzel's algorithm over `window.length` samples of 8 kHz audio. */
export function measure(
  samples: Int16Array,
  at: number,
  window: Float64Array,
  frequency: number,
): Component {
  const cosine = Math.cos(radiansOf(frequency));
  let last = 0;
  let before = 0;
  for (let i = 0; i < window.length; i++) {
    const next = samples[at + i]! * window[i]! - before + 2 * cosine * last;
    before = last;
    last = next;
  }
  const re = last - before * cosine;
  const im = before * Math.sin(radiansOf(frequency));
  return { power: (2 * (re * re + im * im)) / window.length ** 2, phase: Math.atan2(im, re) };
}

/** How many hertz a tone is above `frequency`, from its phase at two moments `hop` samples apart. */
export function frequencyError(from: number, to: number, hop: number, frequency: number): number {
  return wrap(to - from - radiansOf(frequency) * hop) / radiansOf(hop);
}
