import { meanSquare, powerOf } from '../level.js';
import { Blocks } from '../samples.js';
import { hann, measure, radiansOf } from '../spectrum.js';

/** A stretch of sound in the band of the call-progress tones. Times are in milliseconds. */
export interface Burst {
  readonly start: number;
  end: number;
  /** The highest mean square of any 10 ms. */
  power: number;
  /** Bit `i` is set while it has sounded like the `i`th set of frequencies. */
  matches: number;
}

const BLOCK = 80;
const BLOCK_MS = 10;
/** Long enough to tell 440 Hz from 480, and shorter than any burst. */
const CHUNK_BLOCKS = 12;
const CHUNK = /* @__PURE__ */ hann(CHUNK_BLOCKS * BLOCK);
const BIN_HERTZ = 1000 / (CHUNK_BLOCKS * BLOCK_MS);
/** The power of one tone, summed over a Hann window's bins, comes to this many times its own. */
const NOISE_BANDWIDTH = 1.5;
const TOLERANCE_HERTZ = 27;
/** Two tones beat, and their sum falls silent for a moment in each beat. */
const MAX_DIP_MS = 40;
const MIN_POWER = /* @__PURE__ */ powerOf(-45);

/** Cuts 8 kHz audio into bursts, and says which of some sets of frequencies each one holds. */
export class BurstFinder {
  /** Milliseconds heard so far. */
  time: number = 0;
  /** The burst that is sounding now. */
  current: Burst | undefined;
  /** The mean square of the last 10 ms, in any band. */
  power: number = 0;
  readonly #sets: readonly (readonly number[])[];
  readonly #blocks = new Blocks(BLOCK);
  readonly #chunk = new Int16Array(CHUNK.length);
  readonly #filter: readonly [number, number, number];
  #state1 = 0;
  #state2 = 0;
  #chunkBlocks = 0;
  #spoiled = 0;

  constructor(sets: readonly (readonly number[])[]) {
    this.#sets = sets;
    // A second-order band-pass filter, twice as wide as the span of the tones.
    const low = Math.min(...sets.flat());
    const high = Math.max(...sets.flat());
    const centre = radiansOf(Math.sqrt(low * high));
    const alpha = Math.tan(radiansOf(2 * (high - low) + 200) / 2);
    const scale = 1 / (1 + alpha);
    this.#filter = [alpha * scale, 2 * Math.cos(centre) * scale, (alpha - 1) * scale];
  }

  /** Calls `tick` every 10 ms, with the burst that has just ended if one has. */
  process(samples: Int16Array, tick: (ended: Burst | undefined) => void): void {
    this.#blocks.split(samples, (source, at) => {
      this.time += BLOCK_MS;
      tick(this.#block(source, at));
    });
  }

  #block(source: Int16Array, at: number): Burst | undefined {
    const power = (this.power = meanSquare(source, at, BLOCK));
    const floor = Math.max(MIN_POWER, (this.current?.power ?? 0) / 50);
    const sounding = this.#bandPower(source, at) > power * 0.55 && power > floor;
    if (sounding && !this.current) this.#begin(this.time - BLOCK_MS, 0);
    const burst = this.current;
    if (!burst) return undefined;
    this.#chunk.copyWithin(0, BLOCK).set(source.subarray(at, at + BLOCK), CHUNK.length - BLOCK);
    this.#chunkBlocks++;
    if (!sounding) {
      if (this.time - burst.end < MAX_DIP_MS) return undefined;
      this.current = undefined;
      return burst;
    }
    burst.end = this.time;
    burst.power = Math.max(burst.power, power);
    if (this.#chunkBlocks < CHUNK_BLOCKS) return undefined;

    this.#chunkBlocks = 0;
    const matches = this.#classify();
    if (matches & burst.matches) {
      burst.matches &= matches;
      this.#spoiled = 0;
      return undefined;
    }
    const chunkStart = this.time - CHUNK_BLOCKS * BLOCK_MS;
    if (burst.matches === 0 && chunkStart - burst.start < CHUNK_BLOCKS * BLOCK_MS) {
      burst.matches = matches;
      return undefined;
    }
    // One chunk may be spoiled by a click. More than that, or another tone, is another burst.
    if (matches === 0 && (burst.matches === 0 || ++this.#spoiled < 2)) return undefined;
    burst.end = chunkStart;
    this.#begin(chunkStart, matches);
    return burst;
  }

  #begin(start: number, matches: number): void {
    this.current = { start, end: this.time, power: this.power, matches };
    this.#chunkBlocks = this.#spoiled = 0;
  }

  #bandPower(source: Int16Array, at: number): number {
    const [gain, feedback1, feedback2] = this.#filter;
    // Silence would decay the state into denormal numbers, which are slow.
    let last = Math.abs(this.#state1) < 1e-9 ? 0 : this.#state1;
    let before = last === 0 ? 0 : this.#state2;
    let sum = 0;
    for (let i = at; i < at + BLOCK; i++) {
      const next = source[i]! + feedback2 * before + feedback1 * last;
      sum += (next - before) * (next - before);
      before = last;
      last = next;
    }
    this.#state1 = last;
    this.#state2 = before;
    return (sum * gain * gain) / BLOCK;
  }

  #classify(): number {
    const total = meanSquare(this.#chunk, 0, CHUNK.length) * NOISE_BANDWIDTH;
    const bins = new Map<number, number>();
    const share = (from: number, to: number): number => {
      let sum = 0;
      for (let bin = Math.ceil(from / BIN_HERTZ); bin * BIN_HERTZ < to; bin++) {
        if (!bins.has(bin)) bins.set(bin, measure(this.#chunk, 0, CHUNK, bin * BIN_HERTZ).power);
        sum += bins.get(bin)!;
      }
      return sum / total;
    };
    let matches = 0;
    for (const [index, set] of this.#sets.entries()) {
      // Each frequency has the bins within the tolerance that are nearer to it than to another.
      const shares = set.map((hertz, i) =>
        share(
          Math.max(hertz - TOLERANCE_HERTZ, (hertz + (set[i - 1] ?? -Infinity)) / 2),
          Math.min(hertz + TOLERANCE_HERTZ, (hertz + (set[i + 1] ?? Infinity)) / 2),
        ),
      );
      const sum = shares.reduce((a, b) => a + b);
      // A close pair stands for a modulated tone, which exchanges make in several ways.
      const close = set.at(-1)! - set[0]! < TOLERANCE_HERTZ;
      if (sum > 0.72 && (close || Math.min(...shares) > 0.1)) matches |= 1 << index;
    }
    return matches;
  }
}
