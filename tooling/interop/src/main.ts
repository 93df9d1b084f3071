// Runs the trials of each `*.peer.ts` whose name contains one of the arguments, with only loopback.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { notRun, run } from '@x/bench';
import type { Peer } from './peer.js';

const INSIDE = '--in-namespace';

const filters = process.argv.slice(2).filter((argument) => argument !== INSIDE);

if (!process.argv.includes(INSIDE)) {
  const self = [process.execPath, ...process.execArgv, import.meta.filename, INSIDE, ...filters];
  const { status, error } = spawnSync('unshare', ['--net', '--map-root-user', ...self], {
    stdio: 'inherit',
  });
  if (error)
    console.error(
      `The peers run only in a network namespace, which needs unshare: ${error.message}`,
    );
  process.exit(status ?? 1);
}

if (Object.keys(networkInterfaces()).length > 0)
  throw new Error('This is not a new network namespace');
run('ip', ['link', 'set', 'lo', 'up']);

const names = readdirSync(import.meta.dirname)
  .flatMap((file) => /^(.*)\.peer\.ts$/.exec(file)?.[1] ?? [])
  .filter((name) => filters.length === 0 || filters.some((filter) => name.includes(filter)));
const count = { passed: 0, failed: 0, absent: 0 };
for (const name of names) {
  const { peer } = (await import(`./${name}.peer.js`)) as { peer: Peer };
  const unset = peer.variables.filter((variable) => !process.env[variable]);
  if (unset.length > 0) {
    notRun(name, `set ${unset.join(' and ')}`);
    count.absent++;
    continue;
  }
  console.log(name);
  for (const [title, trial] of peer.trials(
    peer.variables.map((variable) => process.env[variable]!),
  )) {
    try {
      await trial();
      count.passed++;
      console.log(`  ok    ${title}`);
    } catch (error) {
      count.failed++;
      console.log(`  FAIL  ${title}: ${(error as Error).message}`);
    }
  }
}
console.log(
  `interop: ${count.passed} passed, ${count.failed} failed, ${count.absent} peers not run`,
);
process.exitCode = count.failed === 0 && count.passed > 0 ? 0 : 1;
