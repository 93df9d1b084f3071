import type { Contender } from './contender.js';

/** Another implementation, and how many times faster than it xwire aims to be. */
export interface Peer {
  readonly contender: Contender;
  readonly target?: number;
}

export interface Comparison {
  readonly title: string;
  readonly ours: Contender;
  readonly peers: readonly Peer[];
  /** Default 15. */
  readonly rounds?: number;
  /** The length of one contender's turn. Default 0.06. */
  readonly seconds?: number;
}

function formatTime(nanoseconds: number): string {
  if (nanoseconds < 1e3) return `${nanoseconds.toFixed(1)} ns`;
  if (nanoseconds < 1e6) return `${(nanoseconds / 1e3).toFixed(2)} µs`;
  return `${(nanoseconds / 1e6).toFixed(2)} ms`;
}

const verdict = (target: string, met: boolean): string =>
  ` (target ${target}: ${met ? 'met' : 'MISSED'})`;

/**
 * Times the contenders in turns, after a warm-up, and prints each peer's time as a ratio to ours.
 * Each keeps its best round: other load on the machine can only make a round slower.
 */
export async function compare(comparison: Comparison): Promise<void> {
  const { title, ours, peers, rounds = 15, seconds = 0.06 } = comparison;
  const contenders = [ours, ...peers.map((peer) => peer.contender)];
  const best = contenders.map(() => Infinity);
  for (const contender of contenders) await contender.measure(Math.max(1, seconds));
  for (let round = 0; round < rounds; round++) {
    for (const [i, contender] of contenders.entries()) {
      best[i] = Math.min(best[i]!, await contender.measure(seconds));
    }
  }
  const row = (i: number): string =>
    `  ${contenders[i]!.name.padEnd(24)}${formatTime(best[i]!).padStart(12)}`;
  console.log(`${title}\n${row(0)}`);
  for (const [i, { target }] of peers.entries()) {
    const ratio = best[i + 1]! / best[0]!;
    const outcome = target === undefined ? '' : verdict(`${target}×`, ratio >= target);
    console.log(`${row(i + 1)}   xwire is ${ratio.toFixed(2)}× as fast${outcome}`);
  }
}

/** Prints a figure that is not a race, such as peak memory, against its target if it has one. */
export function report(
  title: string,
  figure: string,
  target?: { text: string; met: boolean },
): void {
  console.log(`${title}: ${figure}${target ? verdict(target.text, target.met) : ''}`);
}

/** Says that a peer or a benchmark was left out, and why. */
export function notRun(what: string, reason: string): void {
  console.log(`NOT RUN: ${what}: ${reason}`);
}
