/** One implementation under measurement, in this process or in another. */
export interface Contender {
  readonly name: string;
  /** Works for about `seconds` and gives the mean nanoseconds of one operation. */
  measure(seconds: number): number | Promise<number>;
}

/** Results land here so that the optimiser cannot drop the work that made them. */
const sink: unknown[] = [undefined];

/** A contender that calls `work`, which does `operations` operations each time. */
export function inProcess(name: string, work: () => unknown, operations: number = 1): Contender {
  let batch = 1;
  return {
    name,
    measure(seconds) {
      const start = performance.now();
      let now = start;
      let calls = 0;
      while (now - start < seconds * 1000) {
        const before = now;
        for (let i = 0; i < batch; i++) sink[0] = work();
        calls += batch;
        now = performance.now();
        if (now - before < 1) batch *= 2;
      }
      return ((now - start) * 1e6) / (calls * operations);
    },
  };
}
