import { Band, saturate } from './g722-band.js';
import { invalid } from './samples.js';

/** Every second tap of the 24-tap mirror filter. The others are these in reverse. */
const QMF = [3, -11, 12, 32, -210, 951, 3876, -805, 362, -156, 53, -11];

/** The lower band's decision levels (Q6), and its output levels for 6, 5 and 4 bits. */
const DECISIONS = [
  35, 72, 110, 150, 190, 233, 276, 323, 370, 422, 473, 530, 587, 650, 714, 786, 858, 940, 1023,
  1121, 1219, 1339, 1458, 1612, 1765, 1980, 2195, 2557, 2919,
];
const QQ6 = [
  17, 54, 91, 130, 170, 211, 254, 300, 347, 396, 447, 501, 558, 618, 682, 750, 822, 899, 982, 1072,
  1170, 1279, 1399, 1535, 1689, 1873, 2088, 2376, 2738, 3101,
];
const QQ5 = [35, 110, 190, 276, 370, 473, 587, 714, 858, 1023, 1219, 1458, 1765, 2195, 2919];
const QQ4 = [0, 150, 323, 530, 786, 1121, 1612, 2557];

/** Lays magnitudes out by code word: the small codes, the negatives, the positives, and -least. */
function byCode(magnitudes: readonly number[], reserved: number): Int16Array {
  const least = -magnitudes[0]!;
  const falling = magnitudes.toReversed();
  const negatives = falling.slice(0, -Math.max(reserved / 2, 1)).map((level) => -level);
  const tail = reserved === 4 ? [-magnitudes[1]!, least] : reserved === 2 ? [least] : [];
  const levels = [...Array<number>(reserved).fill(least), ...negatives, ...falling, ...tail];
  return Int16Array.from(levels, (level) => level * 8);
}
const LOW6 = /* @__PURE__ */ byCode(QQ6, 4);
const LOW5 = /* @__PURE__ */ byCode(QQ5, 2);
const LOW4 = /* @__PURE__ */ byCode(QQ4, 1);
const LOW_STEPS = [
  -60, 3042, 1198, 538, 334, 172, 58, -30, 3042, 1198, 538, 334, 172, 58, -30, -60,
];
const HIGH = [-7408, -1616, 7408, 1616];
const HIGH_STEPS = [798, -214, 798, -214];

/** The delay line of the quadrature mirror filter, stored twice so that reading never wraps. */
class MirrorFilter {
  first = 0;
  second = 0;
  readonly #line = new Int32Array(48);
  #at = 0;

  push(first: number, second: number): void {
    const line = this.#line;
    let at = this.#at;
    line[at] = line[at + 24] = first;
    line[at + 1] = line[at + 25] = second;
    this.#at = at = at === 22 ? 0 : at + 2;
    let even = 0;
    let odd = 0;
    for (let i = 0; i < 12; i++, at += 2) {
      even = (even + Math.imul(line[at]!, QMF[i]!)) | 0;
      odd = (odd + Math.imul(line[at + 1]!, QMF[11 - i]!)) | 0;
    }
    this.first = even;
    this.second = odd;
  }
}

/** QUANTL */
function quantiseLow(error: number, scale: number): number {
  const magnitude = error < 0 ? ~error : error;
  let interval = 0;
  while (interval < 29 && magnitude >= (DECISIONS[interval]! * scale) >> 12) interval++;
  if (error >= 0) return 61 - interval;
  return interval < 2 ? 63 - interval : 33 - interval;
}

/** Encodes one stream of 16 kHz audio as G.722, a byte for two samples. */
export class G722Encoder {
  readonly #filter = new MirrorFilter();
  readonly #low = new Band('low');
  readonly #high = new Band('high');
  #waiting: number | undefined;

  /** An odd sample at the end waits for the next call. */
  encode(samples: Int16Array): Uint8Array {
    const bytes = new Uint8Array((samples.length + (this.#waiting === undefined ? 0 : 1)) >> 1);
    let at = 0;
    for (let i = 0; i < bytes.length; i++) {
      bytes[i] = this.#pair(this.#waiting ?? samples[at++]!, samples[at++]!);
      this.#waiting = undefined;
    }
    if (at < samples.length) this.#waiting = samples[at];
    return bytes;
  }

  #pair(first: number, second: number): number {
    const filter = this.#filter;
    const low = this.#low;
    const high = this.#high;
    filter.push(first, second);

    const lowError = saturate(((filter.second + filter.first) >> 14) - low.estimate);
    const lowCode = quantiseLow(lowError, low.scale);
    low.adapt(LOW4[lowCode >> 2]!, LOW_STEPS[lowCode >> 2]!);

    // QUANTH
    const error = saturate(((filter.second - filter.first) >> 14) - high.estimate);
    const small = (error < 0 ? ~error : error) < (564 * high.scale) >> 12;
    const highCode = (error < 0 ? 0 : 2) | (small ? 1 : 0);
    high.adapt(HIGH[highCode]!, HIGH_STEPS[highCode]!);
    return (highCode << 6) | lowCode;
  }
}

/** Decodes one G.722 stream to 16 kHz audio. */
export class G722Decoder {
  readonly #filter = new MirrorFilter();
  readonly #low = new Band('low');
  readonly #high = new Band('high');
  readonly #dataBits: number;

  /** At 56 and 48 kbit/s the last one or two bits of each byte are not audio. Default 64,000. */
  constructor({ bitRate = 64_000 }: { readonly bitRate?: 64_000 | 56_000 | 48_000 } = {}) {
    this.#dataBits = [64_000, 56_000, 48_000].indexOf(bitRate);
    if (this.#dataBits < 0) throw invalid('bitRate', '64000, 56000 or 48000', bitRate);
  }

  decode(bytes: Uint8Array): Int16Array {
    const samples = new Int16Array(bytes.length * 2);
    const filter = this.#filter;
    const low = this.#low;
    const high = this.#high;
    const levels = [LOW6, LOW5, LOW4][this.#dataBits]!;
    for (let i = 0; i < bytes.length; i++) {
      const lowCode = bytes[i]! & 63;
      const highCode = bytes[i]! >> 6;
      const lowLevel = levels[lowCode >> this.#dataBits]!;
      const lowSample = saturate(low.estimate + ((low.scale * lowLevel) >> 15), 16383);
      const highSample = saturate(high.estimate + ((high.scale * HIGH[highCode]!) >> 15), 16383);
      low.adapt(LOW4[lowCode >> 2]!, LOW_STEPS[lowCode >> 2]!);
      high.adapt(HIGH[highCode]!, HIGH_STEPS[highCode]!);
      filter.push(lowSample + highSample, lowSample - highSample);
      samples[2 * i] = saturate(filter.second >> 11);
      samples[2 * i + 1] = saturate(filter.first >> 11);
    }
    return samples;
  }
}
