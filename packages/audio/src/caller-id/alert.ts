import { meanSquare, powerOf } from '../level.js';
import { Blocks } from '../samples.js';
import { measurePair, rectangle } from '../spectrum.js';
import type { Tone } from '../tones/generator.js';

const FREQUENCIES = [2130, 2750] as const;
const BLOCK = 40;
const WINDOW = /* @__PURE__ */ rectangle(BLOCK);
const MIN_POWER = /* @__PURE__ */ powerOf(-38);
/** In blocks of 5 ms: North America sends 80 ms, and Europe up to 110. */
const SHORTEST = 13;
const LONGEST = 24;

/**
 * The signal that asks an off-hook telephone to make ready for caller ID (CAS, or DT-AS).
 * The telephone acknowledges with the DTMF digit D.
 */
export function alertTone(): Tone {
  return { segments: [{ frequencies: FREQUENCIES, duration: 80, level: -15 }] };
}

/** Recognises {@link alertTone} in 8 kHz audio. */
export class AlertDetector {
  readonly #blocks = new Blocks(BLOCK);
  #run = 0;

  /** Whether an alert ended within these samples. */
  process(samples: Int16Array): boolean {
    let ended = false;
    this.#blocks.split(samples, (source, at) => {
      const total = meanSquare(source, at, BLOCK);
      const pair = total > MIN_POWER ? measurePair(source, at, WINDOW, ...FREQUENCIES) : [];
      const [low = 0, high = 0] = pair.map(({ power }) => power);
      if (Math.min(low, high) > total / 10 && low + high > total * 0.75) this.#run++;
      else {
        ended ||= this.#run >= SHORTEST && this.#run <= LONGEST;
        this.#run = 0;
      }
    });
    return ended;
  }
}
