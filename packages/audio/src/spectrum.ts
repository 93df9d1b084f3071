import { LINE_RATE } from './samples.js';

export const radiansOf = (frequency: number): number => (2 * Math.PI * frequency) / LINE_RATE;

/** An angle brought into -π to π. */
export const wrap = (angle: number): number =>
  angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));

/** A Hann window whose mean is 1, so that it leaves a steady tone's power as it is. */
export const hann = (length: number): Float64Array =>
  Float64Array.from({ length }, (_, i) => 1 - Math.cos((2 * Math.PI * (i + 0.5)) / length));

export const rectangle = (length: number): Float64Array => new Float64Array(length).fill(1);

/** One frequency of a stretch of audio, as a phasor at the stretch's end. */
export interface Component {
  /** Its mean square. */
  readonly power: number;
  readonly re: number;
  readonly im: number;
}

/** Joins the last two states of the filters that ran over the even and the odd samples. */
function componentOf(
  cosine: number,
  length: number,
  even: number,
  evenBefore: number,
  odd: number,
  oddBefore: number,
): Component {
  const sine = Math.sqrt(1 - cosine * cosine);
  const cosine2 = 2 * cosine * cosine - 1;
  const sine2 = 2 * sine * cosine;
  const evenRe = even - evenBefore * cosine2;
  const evenIm = evenBefore * sine2;
  const re = odd - oddBefore * cosine2 + evenRe * cosine - evenIm * sine;
  const im = oddBefore * sine2 + evenRe * sine + evenIm * cosine;
  return { power: (2 * (re * re + im * im)) / (length * length), re, im };
}

/** The angle from one phasor to another. */
export const turnBetween = (from: Component, to: Component): number =>
  Math.atan2(to.im * from.re - to.re * from.im, to.re * from.re + to.im * from.im);

/**
 * Goertzel's algorithm over `window.length` samples of 8 kHz audio, a multiple of four. Each step
 * waits for the one before, so four filters run side by side: even and odd samples, at each of two
 * frequencies.
 */
export function measurePair(
  samples: Int16Array,
  at: number,
  window: Float64Array,
  first: number,
  second: number,
): [Component, Component] {
  const cosine0 = Math.cos(radiansOf(first));
  const cosine1 = Math.cos(radiansOf(second));
  const k0 = 4 * cosine0 * cosine0 - 2;
  const k1 = 4 * cosine1 * cosine1 - 2;
  const { length } = window;
  let a0 = 0, b0 = 0, c0 = 0, d0 = 0, a1 = 0, b1 = 0, c1 = 0, d1 = 0; // prettier-ignore
  for (let i = 0; i < length; i += 4) {
    let x = samples[at + i]! * window[i]!;
    a0 = x - a0 + k0 * c0;
    a1 = x - a1 + k1 * c1;
    x = samples[at + i + 1]! * window[i + 1]!;
    b0 = x - b0 + k0 * d0;
    b1 = x - b1 + k1 * d1;
    x = samples[at + i + 2]! * window[i + 2]!;
    c0 = x - c0 + k0 * a0;
    c1 = x - c1 + k1 * a1;
    x = samples[at + i + 3]! * window[i + 3]!;
    d0 = x - d0 + k0 * b0;
    d1 = x - d1 + k1 * b1;
  }
  return [
    componentOf(cosine0, length, c0, a0, d0, b0),
    componentOf(cosine1, length, c1, a1, d1, b1),
  ];
}

export const measure = (
  samples: Int16Array,
  at: number,
  window: Float64Array,
  frequency: number,
): Component => measurePair(samples, at, window, frequency, frequency)[0];

/** How many hertz a tone is above `frequency`, from two measurements `hop` samples apart. */
export function frequencyError(
  from: Component,
  to: Component,
  hop: number,
  frequency: number,
): number {
  return wrap(turnBetween(from, to) - radiansOf(frequency) * hop) / radiansOf(hop);
}
