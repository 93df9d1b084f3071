import { report } from './compare.js';
import { inProcess } from './contender.js';

/** Prints what ten times the input costs. `prepare` gives the work for 1 and for 10 times it. */
export async function scaling(
  title: string,
  prepare: (times: number) => () => unknown,
): Promise<void> {
  const contenders = [1, 10].map((times) => inProcess(title, prepare(times)));
  const best = [Infinity, Infinity];
  for (let round = 0; round < 8; round++) {
    for (const [i, contender] of contenders.entries())
      best[i] = Math.min(best[i]!, await contender.measure(0.2));
  }
  const ratio = best[1]! / best[0]!;
  report(title, `ten times the input takes ${ratio.toFixed(1)} times as long`, {
    text: 'about 10, under 15',
    met: ratio < 15,
  });
}
