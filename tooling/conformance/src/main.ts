// Runs each `suites/*.suite.ts` whose name contains one of the arguments.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { corpusPath } from '@x/bench';
import { runSuite, type Suite } from './suite.js';

const PROBLEMS_SHOWN = 40;

const filters = process.argv.slice(2);
const names = readdirSync(new URL('../suites', import.meta.url))
  .flatMap((file) => /^(.*)\.suite\.ts$/.exec(file)?.[1] ?? [])
  .filter((name) => filters.length === 0 || filters.some((filter) => name.includes(filter)));

try {
  corpusPath();
  if (names.length === 0) throw new Error(`No suite matches ${filters.join(', ')}`);
} catch (error) {
  console.error((error as Error).message);
  process.exit(1);
}

let passed = 0;
let failed = 0;
for (const name of names) {
  const { cases } = (await import(`../suites/${name}.suite.js`)) as { cases: Suite };
  const list = new URL(`../known-failures/${name}.json`, import.meta.url);
  const known = existsSync(list) ? (JSON.parse(readFileSync(list, 'utf8')) as object) : {};
  console.log(name);
  const { sets, problems } = await runSuite(cases, known as Record<string, string>);
  for (const [set, count] of sets) {
    const note = count.known > 0 ? `, ${count.known} known to fail` : '';
    console.log(`  ${set.padEnd(44)} ${count.passed} of ${count.total}${note}`);
    passed += count.passed;
  }
  for (const problem of problems.slice(0, PROBLEMS_SHOWN)) {
    console.log(`  FAIL ${problem.slice(0, 600)}`);
  }
  if (problems.length > PROBLEMS_SHOWN)
    console.log(`  and ${problems.length - PROBLEMS_SHOWN} more`);
  failed += problems.length;
}
console.log(`conformance: ${passed} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
