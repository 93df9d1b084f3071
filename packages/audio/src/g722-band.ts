export const saturate = (value: number, limit: number = 32767): number =>
  value > limit ? limit : value < ~limit ? ~limit : value;

/** The table ILB: 2048 × 2^(i/32). */
const ANTILOG = /* @__PURE__ */ Int16Array.from({ length: 32 }, (_, i) =>
  Math.round(2048 * 2 ** (i / 32)),
);

/**
 * The adaptive part of one G.722 sub-band, which encoder and decoder run alike.
 * Names in capitals are the sub-blocks of G.722 section 6.2.
 */
export class Band {
  /** The prediction of the next sample. */
  estimate: number = 0;
  /** The quantiser's scale factor. */
  scale: number;
  readonly #maxLogScale: number;
  readonly #scaleShift: number;
  #logScale = 0;
  #zeroEstimate = 0;
  #pole1 = 0;
  #pole2 = 0;
  #partial1 = 0;
  #partial2 = 0;
  #reconstructed = 0;
  readonly #zeros = new Int32Array(6);
  readonly #differences = new Int32Array(6);

  constructor(band: 'low' | 'high') {
    this.scale = band === 'low' ? 32 : 8;
    this.#maxLogScale = band === 'low' ? 18432 : 22528;
    this.#scaleShift = band === 'low' ? 8 : 10;
  }

  /** Takes one code word, as its inverse quantiser's level and its step for the log scale. */
  adapt(level: number, logStep: number): void {
    const difference = (this.scale * level) >> 15;

    // LOGSCL, SCALEL
    const log = Math.max(0, Math.min(((this.#logScale * 127) >> 7) + logStep, this.#maxLogScale));
    this.#logScale = log;
    this.scale = ((ANTILOG[(log >> 6) & 31]! << 1) >> (this.#scaleShift + 1 - (log >> 11))) << 2;

    // PARREC, UPPOL2, UPPOL1
    const partial = saturate(this.#zeroEstimate + difference);
    const same1 = (partial ^ this.#partial1) >= 0;
    const same2 = (partial ^ this.#partial2) >= 0;
    const pull = saturate(this.#pole1 << 2);
    let pole2 = saturate(same1 ? (0 - pull) | 0 : pull) >> 7;
    pole2 += (same2 ? 128 : -128) + ((this.#pole2 * 127) >> 7);
    pole2 = Math.max(-12288, Math.min(pole2, 12288));
    let pole1 = (same1 ? 192 : -192) + ((this.#pole1 * 255) >> 8);
    pole1 = Math.max(pole2 - 15360, Math.min(pole1, 15360 - pole2));
    this.#pole1 = pole1;
    this.#pole2 = pole2;
    this.#partial2 = this.#partial1;
    this.#partial1 = partial;

    // UPZERO, DELAYA, FILTEZ
    const zeros = this.#zeros;
    const differences = this.#differences;
    const step = difference === 0 ? 0 : 128;
    let zeroEstimate = 0;
    let newer = difference;
    for (let i = 0; i < 6; i++) {
      const older = differences[i]!;
      const sign = (older ^ difference) >> 31;
      const zero = ((zeros[i]! * 255) >> 8) + ((step ^ sign) - sign);
      zeros[i] = zero;
      differences[i] = newer;
      zeroEstimate += Math.imul(newer, zero) >> 14;
      newer = older;
    }
    this.#zeroEstimate = saturate(zeroEstimate);

    // RECONS, FILTEP, PREDIC
    const reconstructed = saturate((this.estimate + difference) * 2);
    const poleEstimate =
      (Math.imul(pole1, reconstructed) >> 15) + (Math.imul(pole2, this.#reconstructed) >> 15);
    this.#reconstructed = reconstructed;
    this.estimate = saturate(saturate(poleEstimate) + this.#zeroEstimate);
  }
}
