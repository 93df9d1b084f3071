/** One check against the corpus or another implementation. It fails by throwing. */
export interface Case {
  /** The row of the report that counts it. */
  readonly set: string;
  /** Unique in its set. The known-failure list names a case as `set/id`. */
  readonly id: string;
  run(): void | Promise<void>;
}

/** What `suites/NAME.suite.ts` exports as `cases`. */
export type Suite = () => Iterable<Case> | AsyncIterable<Case>;

export interface Outcome {
  readonly sets: Map<string, { passed: number; known: number; total: number }>;
  /** Each reason why the run fails. */
  readonly problems: string[];
}

/** Runs a suite against its known failures, each given with its reason. */
export async function runSuite(suite: Suite, known: Record<string, string>): Promise<Outcome> {
  const { sets, problems }: Outcome = { sets: new Map(), problems: [] };
  const seen = new Set<string>();
  for await (const test of suite()) {
    const name = `${test.set}/${test.id}`;
    if (seen.has(name)) problems.push(`${name}: two cases have this name`);
    seen.add(name);
    const count = sets.get(test.set) ?? { passed: 0, known: 0, total: 0 };
    sets.set(test.set, count);
    count.total++;
    try {
      await test.run();
      count.passed++;
      if (name in known) problems.push(`${name}: passes, but is listed as a known failure`);
    } catch (error) {
      if (known[name]) count.known++;
      else problems.push(`${name}: ${error instanceof Error ? error.message : String(error)}`);
    }
  }
  for (const name of Object.keys(known)) {
    if (!seen.has(name)) problems.push(`${name}: is listed as a known failure, but does not exist`);
  }
  if (seen.size === 0) problems.push('the suite has no cases');
  return { sets, problems };
}
