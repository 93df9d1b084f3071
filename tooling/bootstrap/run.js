// Gets from a fresh clone to a built tree with only Node and npm, then runs the CLI or the tests.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ensureBuilt, root } from './workspace.js';

const [task, ...args] = process.argv.slice(2);

ensureBuilt();

if (task === 'start') {
  // npm runs scripts from the root; the user's relative paths start where they typed the command.
  process.chdir(process.env.INIT_CWD ?? process.cwd());
  const cli = join(root, 'apps/cli/dist/main.js');
  process.argv = [process.execPath, cli, ...args];
  await import(pathToFileURL(cli).href);
} else if (task === 'test') {
  const vitest = join(root, 'node_modules/vitest/vitest.mjs');
  const { status } = spawnSync(process.execPath, [vitest, 'run', ...args], {
    cwd: root,
    stdio: 'inherit',
  });
  process.exitCode = status ?? 1;
}
