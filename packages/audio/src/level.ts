import { checkRange, toSample } from './samples.js';

/** The mean square of a 0 dBm0 signal: G.711 puts a full-scale sine at +3.14 dBm0. */
const MILLIWATT = 32767 ** 2 / 2 / 10 ** 0.314;

export const powerOf = (dbm0: number): number => MILLIWATT * 10 ** (dbm0 / 10);
export const dbm0Of = (power: number): number => 10 * Math.log10(power / MILLIWATT);
/** The peak of a sine at this level. */
export const amplitudeOf = (dbm0: number): number => Math.sqrt(2 * powerOf(dbm0));

export function meanSquare(samples: Int16Array, at: number, length: number): number {
  let sum = 0;
  for (let i = at; i < at + length; i++) sum += samples[i]! * samples[i]!;
  return length === 0 ? 0 : sum / length;
}

/** The RMS level in dBm0, where a full-scale sine is +3.14. Digital silence is `-Infinity`. */
export function signalLevel(samples: Int16Array): number {
  return dbm0Of(meanSquare(samples, 0, samples.length));
}

/** A copy made louder or quieter by `decibels`, clipped at full scale. `-Infinity` mutes. */
export function applyGain(samples: Int16Array, decibels: number): Int16Array {
  const output = new Int16Array(samples.length);
  if (decibels === -Infinity) return output;
  const factor = 10 ** (checkRange('decibels', decibels, -200, 200) / 20);
  for (let i = 0; i < samples.length; i++) output[i] = toSample(samples[i]! * factor);
  return output;
}
