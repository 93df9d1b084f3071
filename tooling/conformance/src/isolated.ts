// Runs checks that start network programs in a namespace that has only loopback.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { run, scratchFolder } from '@x/bench';
import type { Case } from './suite.js';

type Outcome = readonly [set: string, id: string, failure: string | null];

const CASE_LIMIT = 120_000;

/** The cases of a script that ends in {@link runIsolated}. */
export function* isolatedCases(script: URL): Generator<Case> {
  const file = join(scratchFolder(), 'outcomes.json');
  const node = [process.execPath, ...process.execArgv, fileURLToPath(script), file];
  run('unshare', ['--user', '--map-root-user', '--net', ...node]);
  for (const [set, id, failure] of JSON.parse(readFileSync(file, 'utf8')) as Outcome[]) {
    yield {
      set,
      id,
      run() {
        if (failure !== null) throw new Error(failure);
      },
    };
  }
}

/** Runs the cases in turn and ends the process, and with it every program that they started. */
export async function runIsolated(cases: Iterable<Case>): Promise<never> {
  run('ip', ['link', 'set', 'lo', 'up']);
  const outcomes: Outcome[] = [];
  for (const test of cases) {
    const late = sleep(CASE_LIMIT).then(() => `it took over ${CASE_LIMIT} ms`);
    const done = (async () => test.run())().then(() => null, String);
    outcomes.push([test.set, test.id, await Promise.race([done, late])]);
  }
  writeFileSync(process.argv[2]!, JSON.stringify(outcomes));
  process.exit(0);
}

/** Waits for a condition, however loaded the machine is. */
export async function until<T>(condition: () => T, what: string): Promise<NonNullable<T>> {
  for (let waited = 0; ; waited += 20) {
    const value = condition();
    if (value) return value;
    assert.ok(waited < 30_000, `still waiting for ${what}`);
    await sleep(20);
  }
}
