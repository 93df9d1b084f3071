import { Resampler } from '../resampler.js';
import { Blocks, checkRate, LINE_RATE, type RateOptions } from '../samples.js';
import { radiansOf } from '../spectrum.js';
import { COLUMNS, KEYS, ROWS } from './keypad.js';
import { MIN_POWER, SPAN, verifyKey } from './verify.js';

/** A key went down or came up. Times are milliseconds into the stream, to the nearest 10. */
export type DtmfEvent =
  | {
      readonly type: 'start';
      readonly digit: string;
      readonly time: number;
      readonly level: number;
    }
  | {
      readonly type: 'end';
      readonly digit: string;
      readonly time: number;
      readonly duration: number;
    };

const BLOCK = 80;
const BLOCK_MS = 10;
/** A 10 ms dropout spoils two blocks at most, and a 40 ms pause empties three at least. */
const BLOCKS_TO_END = 3;
/** The share of a block that a key's tones must hold. Low, to let dial tone through. */
const MIN_SHARE = 0.25;
const NONE = -1;

const coefficients = (group: readonly number[]): Float64Array =>
  Float64Array.from(group, (frequency) => 2 * Math.cos(radiansOf(frequency)));
const ROW_BANK = /* @__PURE__ */ coefficients(ROWS);
const COLUMN_BANK = /* @__PURE__ */ coefficients(COLUMNS);

/**
 * Finds DTMF digits within the limits of Q.24.
 *
 * A cheap filter bank names the likeliest key of each 10 ms. Only when three blocks agree are the
 * frequencies, twist, duration and purity measured exactly, so that costs little.
 */
export class DtmfDetector {
  readonly #rate: number;
  readonly #resampler: Resampler;
  readonly #blocks = new Blocks(BLOCK);
  readonly #span = new Int16Array(SPAN);
  /** The strongest power that `#strongest` last found. */
  #power = 0;
  #time: number;
  #candidate = NONE;
  #run = 0;
  #key = NONE;
  #keyPower = 0;
  #start = 0;
  #misses = 0;

  constructor(options: RateOptions = {}) {
    this.#rate = checkRate(options.sampleRate);
    this.#resampler = new Resampler(this.#rate, LINE_RATE);
    this.#time = -Math.round(this.#resampler.delay);
  }

  /** The digit that is sounding now. */
  get digit(): string | undefined {
    return KEYS[this.#key];
  }

  /** Takes the next samples, any number of them. A digit starts 30 to 40 ms after its onset. */
  process(samples: Int16Array): DtmfEvent[] {
    const events: DtmfEvent[] = [];
    this.#blocks.split(this.#resampler.process(samples), (source, at) => {
      this.#block(source, at, events);
    });
    return events;
  }

  /** Says that the stream has ended, and gives the events that were waiting on what came next. */
  flush(): DtmfEvent[] {
    return this.process(new Int16Array(Math.ceil(this.#rate * 0.05)));
  }

  #block(source: Int16Array, at: number, events: DtmfEvent[]): void {
    this.#time += BLOCK_MS;
    const key = this.#likeliestKey(source, at);
    this.#run = key === this.#candidate ? this.#run + 1 : 1;
    this.#candidate = key;

    if (this.#key !== NONE) {
      // An echo of the digit, 15 dB down, does not hold the key.
      const held = key === this.#key && this.#power > this.#keyPower / 32;
      this.#misses = held ? 0 : this.#misses + 1;
      if (this.#misses === BLOCKS_TO_END) {
        const time = this.#time - BLOCKS_TO_END * BLOCK_MS;
        events.push({ type: 'end', digit: KEYS[this.#key]!, time, duration: time - this.#start });
        if (key === this.#key) this.#run = 1;
        this.#key = NONE;
      }
    }
    if (key === NONE || key === this.#key) return;

    const span = this.#span;
    span.copyWithin(0, BLOCK);
    for (let i = 0; i < BLOCK; i++) span[SPAN - BLOCK + i] = source[at + i]!;
    if (this.#run * BLOCK < SPAN || this.#key !== NONE) return;
    const level = verifyKey(span, key);
    if (level === undefined) return;
    this.#key = key;
    this.#keyPower = this.#power;
    this.#misses = 0;
    this.#start = Math.max(0, this.#time - Math.min(this.#run, 4) * BLOCK_MS);
    events.push({ type: 'start', digit: KEYS[key]!, time: this.#start, level });
  }

  /** Leaves the power of the key's two tones in `#power`. */
  #likeliestKey(source: Int16Array, at: number): number {
    // In integers, with 8 bits dropped from each sum of two squares so that the total fits.
    let sum = 0;
    for (let i = at; i < at + BLOCK; i += 2) {
      const pair = Math.imul(source[i]!, source[i]!) + Math.imul(source[i + 1]!, source[i + 1]!);
      sum = (sum + (pair >>> 8)) | 0;
    }
    const total = (sum * 256) / BLOCK;
    if (total < MIN_POWER) return NONE;
    const row = this.#strongest(ROW_BANK, source, at);
    const rowPower = this.#power;
    // The row has a fifth of a key's power at least, and most noise stops here.
    if (rowPower < (total * MIN_SHARE) / 5) return NONE;
    const column = this.#strongest(COLUMN_BANK, source, at);
    if (this.#power < total / 64) return NONE;
    this.#power += rowPower;
    return this.#power < total * MIN_SHARE ? NONE : row * 4 + column;
  }

  /** Four Goertzel filters at once, two samples a turn, so that their state stays in registers. */
  #strongest(bank: Float64Array, source: Int16Array, at: number): number {
    const k0 = bank[0]!, k1 = bank[1]!, k2 = bank[2]!, k3 = bank[3]!; // prettier-ignore
    let a0 = 0, a1 = 0, a2 = 0, a3 = 0, b0 = 0, b1 = 0, b2 = 0, b3 = 0; // prettier-ignore
    for (let i = at; i < at + BLOCK; i += 2) {
      const x = source[i]!;
      const y = source[i + 1]!;
      a0 = x - a0 + k0 * b0;
      a1 = x - a1 + k1 * b1;
      a2 = x - a2 + k2 * b2;
      a3 = x - a3 + k3 * b3;
      b0 = y - b0 + k0 * a0;
      b1 = y - b1 + k1 * a1;
      b2 = y - b2 + k2 * a2;
      b3 = y - b3 + k3 * a3;
    }
    const p0 = a0 * a0 + b0 * b0 - k0 * a0 * b0;
    const p1 = a1 * a1 + b1 * b1 - k1 * a1 * b1;
    const p2 = a2 * a2 + b2 * b2 - k2 * a2 * b2;
    const p3 = a3 * a3 + b3 * b3 - k3 * a3 * b3;
    const best = Math.max(p0, p1, p2, p3);
    this.#power = (2 * best) / BLOCK ** 2;
    return best === p0 ? 0 : best === p1 ? 1 : best === p2 ? 2 : 3;
  }
}

/** The digits in a whole recording. */
export function detectDtmf(samples: Int16Array, options?: RateOptions): string {
  const detector = new DtmfDetector(options);
  const events = [...detector.process(samples), ...detector.flush()];
  return events.map((event) => (event.type === 'start' ? event.digit : '')).join('');
}
