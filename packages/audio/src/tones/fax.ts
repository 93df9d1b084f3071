import { meanSquare, powerOf } from '../level.js';
import { Blocks } from '../samples.js';
import { measure, radiansOf, rectangle, turnBetween, wrap, type Component } from '../spectrum.js';
import type { Tone } from './generator.js';

/** The 2100 Hz answer tone: plain (CED), with V.8's 15 Hz modulation, and `/` for phase reversals. */
export type AnswerToneVariant = 'ANS' | 'ANS/' | 'ANSam' | 'ANSam/';

/** A fax or modem tone was recognised. It began `time` milliseconds into the stream. */
export type FaxToneEvent =
  | { readonly tone: 'cng'; readonly time: number }
  | { readonly tone: 'ced'; readonly variant: AnswerToneVariant; readonly time: number };

const CNG_HERTZ = 1100;
const ANSWER_HERTZ = 2100;
const REVERSAL_MS = 450;
const MODULATION_HERTZ = 15;

/** T.30's calling tone: 1100 Hz for half a second, every 3.5 seconds. */
export function cngTone(): Tone {
  const segments = [
    { frequencies: [CNG_HERTZ], duration: 500 },
    { frequencies: [], duration: 3000 },
  ];
  return { segments, repeat: true };
}

/** The answer tone of T.30, V.25 and V.8, for 3.3 seconds. */
export function cedTone(variant: AnswerToneVariant = 'ANS'): Tone {
  const segment = {
    frequencies: [ANSWER_HERTZ],
    duration: 3300,
    ...(variant.includes('am') && { modulation: { frequency: MODULATION_HERTZ, depth: 0.2 } }),
    ...(variant.endsWith('/') && { reversalInterval: REVERSAL_MS }),
  };
  return { segments: [segment] };
}

const BLOCK = 40;
const BLOCK_MS = 5;
const WINDOW = /* @__PURE__ */ rectangle(BLOCK);
const MIN_POWER = /* @__PURE__ */ powerOf(-46);
const MIN_MS = 400;
/** T.30 allows CNG 500 ms ± 15 %. */
const MAX_CNG_MS = 650;
/** Long enough for two phase reversals. */
const DECISION_MS = 1000;

/** Follows the bursts of one frequency, and keeps the first second of each. */
class Track {
  /** One for each 5 ms, and `undefined` where the tone dropped out. */
  blocks: (Component | undefined)[] = [];
  duration = 0;
  readonly #frequency: number;
  #misses = 0;

  constructor(frequency: number) {
    this.#frequency = frequency;
  }

  /** True when this block ends a burst, `duration` after its start. */
  push(source: Int16Array, at: number, total: number): boolean {
    if (this.#misses === 5) [this.blocks, this.duration, this.#misses] = [[], 0, 0];
    const component = total > MIN_POWER ? measure(source, at, WINDOW, this.#frequency) : undefined;
    const present = component !== undefined && component.power > total * 0.55;
    if (!present && this.duration === 0) return false;
    this.#misses = present ? 0 : this.#misses + 1;
    this.duration += BLOCK_MS;
    if (this.duration <= DECISION_MS) this.blocks.push(present ? component : undefined);
    return this.#misses === 5;
  }

  /** How far the phase runs ahead in each block, if the burst is one tone within `tolerance` Hz. */
  advance(tolerance: number): number | undefined {
    const turns = this.#turns(1, 0).filter((turn) => turn !== undefined);
    const median = turns.toSorted((a, b) => a - b)[turns.length >> 1] ?? Infinity;
    const steady = turns.filter((turn) => Math.abs(turn - median) < 0.4).length;
    const inTune = Math.abs(median) <= radiansOf(tolerance) * BLOCK;
    return inTune && steady > this.blocks.length * 0.8 ? median : undefined;
  }

  variant(advance: number): AnswerToneVariant {
    // Three blocks apart, since a reversal spoils the one or two that it falls in.
    const reversed = this.#turns(3, advance).some((turn) => Math.abs(turn ?? 0) > 2.5);
    const amplitudes = this.blocks.map((block) => block && Math.sqrt(block.power));
    const heard = amplitudes.filter((amplitude) => amplitude !== undefined);
    const mean = heard.reduce((a, b) => a + b) / heard.length;
    let re = 0;
    let im = 0;
    for (const [i, amplitude = mean] of amplitudes.entries()) {
      re += (amplitude - mean) * Math.cos(radiansOf(MODULATION_HERTZ) * BLOCK * i);
      im += (amplitude - mean) * Math.sin(radiansOf(MODULATION_HERTZ) * BLOCK * i);
    }
    const depth = (2 * Math.hypot(re, im)) / heard.length / mean;
    return `ANS${depth > 0.1 ? 'am' : ''}${reversed ? '/' : ''}`;
  }

  #turns(apart: number, advance: number): (number | undefined)[] {
    const expected = (radiansOf(this.#frequency) * BLOCK + advance) * apart;
    return this.blocks.map((block, i) => {
      const later = this.blocks[i + apart];
      return block && later && wrap(turnBetween(block, later) - expected);
    });
  }
}

/** Recognises CNG and the answer tones in 8 kHz audio. */
export class FaxToneDetector {
  readonly #blocks = new Blocks(BLOCK);
  readonly #calling = new Track(CNG_HERTZ);
  readonly #answer = new Track(ANSWER_HERTZ);
  #time = 0;
  #lastCng = -Infinity;

  /** CNG is reported as its first burst ends, and an answer tone after a second of it. */
  process(samples: Int16Array): FaxToneEvent[] {
    const events: FaxToneEvent[] = [];
    const calling = this.#calling;
    const answer = this.#answer;
    this.#blocks.split(samples, (source, at) => {
      const now = (this.#time += BLOCK_MS);
      const total = meanSquare(source, at, BLOCK);
      const burst = calling.push(source, at, total) ? calling.duration : 0;
      // T.30 allows CNG ± 38 Hz, and CED ± 15 Hz.
      if (burst >= MIN_MS && burst <= MAX_CNG_MS && calling.advance(48) !== undefined) {
        if (now - this.#lastCng > 4500) events.push({ tone: 'cng', time: now - burst });
        this.#lastCng = now;
      }
      const cutShort = answer.push(source, at, total) && answer.duration < DECISION_MS;
      if (answer.duration === DECISION_MS || (cutShort && answer.duration >= MIN_MS)) {
        const advance = answer.advance(25);
        if (advance === undefined) return;
        events.push({ tone: 'ced', variant: answer.variant(advance), time: now - answer.duration });
      }
    });
    return events;
  }
}
