import { mix } from '@x/audio';
import { CallError } from '@x/call';
import { FRAME_SAMPLES } from './device.js';

/** Gives the next `count` samples at 8 kHz. Fewer are followed by silence. */
export type LineSource = (count: number) => Int16Array;

export interface Sound {
  readonly done: boolean;
  read(count: number): Int16Array;
}

interface Entry {
  readonly sound: Sound;
  /** A tone gives way to the next sound. Digits and data are played out. */
  readonly yields: boolean;
  readonly settle: (finished: boolean) => void;
}

const MAX_QUEUED = 256;

export function soundOf(samples: Int16Array): Sound {
  let at = 0;
  return {
    get done() {
      return at >= samples.length;
    },
    read: (count) => samples.subarray(at, (at += count)),
  };
}

/** What goes out on a line: its tones, digits and data in turn, and otherwise its sources, mixed. */
export class Player {
  readonly sources: Set<LineSource> = new Set();
  #queue: Entry[] = [];

  /** Resolves to whether the sound played to its end. */
  play(sound: Sound, yields: boolean): Promise<boolean> {
    this.stop('tones');
    if (this.#queue.length >= MAX_QUEUED) {
      throw new CallError('congestion', `At most ${MAX_QUEUED} sounds can wait to be played`);
    }
    return new Promise((settle) => this.#queue.push({ sound, yields, settle }));
  }

  stop(which: 'tones' | 'all'): void {
    const stopped = this.#queue.filter((entry) => entry.yields || which === 'all');
    this.#queue = this.#queue.filter((entry) => !stopped.includes(entry));
    for (const entry of stopped) entry.settle(false);
  }

  next(): Int16Array {
    // Sources run on under a tone, so that they do not fall behind.
    let parts = Array.from(this.sources, (source) => source(FRAME_SAMPLES));
    const [entry] = this.#queue;
    if (entry) {
      parts = [entry.sound.read(FRAME_SAMPLES)];
      if (entry.sound.done) this.#queue.shift()!.settle(true);
    }
    if (parts.length === 1 && parts[0]!.length === FRAME_SAMPLES) return parts[0]!;
    return mix([new Int16Array(FRAME_SAMPLES), ...parts]).subarray(0, FRAME_SAMPLES);
  }
}
