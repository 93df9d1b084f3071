import { invalid } from '../samples.js';
import { BurstFinder, type Burst } from './bursts.js';
import type { Tone } from './generator.js';
import type { ProgressTone, TonePlan } from './plans.js';

/** A call-progress tone was recognised. It began `time` milliseconds into the stream. */
export interface ProgressEvent {
  readonly tone: ProgressTone;
  readonly time: number;
}

/** One burst of a cadence and the gap after it. */
interface Beat {
  readonly tone: ProgressTone;
  /** The bit of its frequencies in {@link Burst.matches}. */
  readonly bit: number;
  readonly on: number;
  off: number;
  readonly level: number;
  next?: Beat;
}

const TONES: readonly ProgressTone[] = ['dial', 'ringback', 'busy', 'congestion'];
const MIN_STEADY_MS = 500;
/** A ringback is known by one ring and this much quiet, without waiting for the next ring. */
const RINGBACK_QUIET_MS = 1500;

const slack = (nominal: number): number => nominal * 0.15 + 20;
const fits = (heard: number, nominal: number): boolean =>
  nominal < Infinity && Math.abs(heard - nominal) <= slack(nominal);
const isBeat = (burst: Burst, beat: Beat): boolean =>
  (burst.matches & beat.bit) !== 0 && fits(burst.end - burst.start, beat.on);

function beatsOf(name: ProgressTone, tone: Tone, sets: number[][]): Beat[] {
  const beats: Beat[] = [];
  for (const { frequencies, duration, level = -13 } of tone.segments) {
    const set = frequencies.toSorted((a, b) => a - b);
    if (set.length > 0) {
      if (!sets.some((other) => other.join() === set.join())) sets.push(set);
      const bit = 1 << sets.findIndex((other) => other.join() === set.join());
      beats.push({ tone: name, bit, on: duration, off: 0, level });
    } else if (beats.length > 0) beats.at(-1)!.off += duration;
  }
  if (beats.length === 0) throw invalid(`tones.${name}`, 'a tone that sounds', 'silence');
  for (const [i, beat] of beats.entries()) beat.next = beats[(i + 1) % beats.length]!;
  return beats;
}

/** Recognises one plan's dial, ringback, busy and congestion tones in 8 kHz audio. */
export class ProgressDetector {
  readonly #beats: readonly Beat[];
  readonly #finder: BurstFinder;
  #previous: Burst | undefined;
  #quiet = false;
  #lastHeard: ProgressTone | undefined;
  #tone: ProgressTone | undefined;
  /** When the tone that is sounding must be heard again. */
  #deadline = 0;

  constructor(plan: TonePlan) {
    const sets: number[][] = [];
    this.#beats = TONES.flatMap((name) => beatsOf(name, plan.tones[name], sets));
    this.#finder = new BurstFinder(sets);
  }

  /** The tone that is sounding now, through the gaps of its cadence. */
  get tone(): ProgressTone | undefined {
    return this.#tone;
  }

  /** Takes the next samples. A tone is reported once, and again only after it has stopped. */
  process(samples: Int16Array): ProgressEvent[] {
    const events: ProgressEvent[] = [];
    this.#finder.process(samples, (ended) => {
      const { time } = this.#finder;
      if (time > this.#deadline) this.#tone = undefined;
      const heard = ended ? this.#byCadence(ended) : (this.#bySteadiness() ?? this.#byOneRing());
      if (!heard) return;
      const [beat, burst] = heard;
      // A burst cut short can look like another cadence, so a change must be heard twice.
      const doubted = ended && this.#tone && ![this.#tone, this.#lastHeard].includes(beat.tone);
      this.#lastHeard = beat.tone;
      if (doubted) return;
      if (beat.tone !== this.#tone) events.push({ tone: beat.tone, time: burst.start });
      this.#tone = beat.tone;
      const wait = beat.on === Infinity ? 0 : beat.off + beat.next!.on;
      this.#deadline = (ended ?? burst).end + wait + slack(wait) + 100;
    });
    return events;
  }

  #byCadence(burst: Burst): [Beat, Burst] | undefined {
    if (burst.matches === 0) return undefined;
    const previous = this.#previous;
    this.#previous = burst;
    this.#quiet = true;
    if (!previous) return undefined;
    // Australia's congestion tone differs from its busy tone only in that its level alternates.
    const step = 10 * Math.log10(burst.power / previous.power);
    const levelError = (beat: Beat): number => Math.abs(beat.next!.level - beat.level - step);
    const [beat] = this.#beats
      .filter((b) => isBeat(previous, b) && isBeat(burst, b.next!))
      .filter((b) => fits(burst.start - previous.end, b.off))
      .sort((a, b) => levelError(a) - levelError(b));
    return beat && [beat.next!, previous];
  }

  #bySteadiness(): [Beat, Burst] | undefined {
    const burst = this.#finder.current;
    if (!burst || burst.end - burst.start < MIN_STEADY_MS) return undefined;
    let steady: Beat | undefined;
    for (const beat of this.#beats) {
      if ((beat.bit & burst.matches) === 0) continue;
      if (beat.on === Infinity) steady ??= beat;
      else if (burst.end - burst.start <= beat.on + slack(beat.on)) return undefined;
    }
    return steady && [steady, burst];
  }

  #byOneRing(): [Beat, Burst] | undefined {
    const ring = this.#previous;
    if (!ring || !this.#quiet) return undefined;
    // A dial tone as long as a ring is followed by digits, not by quiet.
    if (this.#finder.power > ring.power / 8) this.#quiet = false;
    if (!this.#quiet || this.#finder.time - ring.end < RINGBACK_QUIET_MS) return undefined;
    this.#quiet = false;
    const beat = this.#beats.find(
      (b) => b === b.next && b.off >= RINGBACK_QUIET_MS && isBeat(ring, b),
    );
    return beat && [beat, ring];
  }
}
