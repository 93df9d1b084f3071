import { spawnSync, type SpawnSyncOptions } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';

/** Whether `program` is on the PATH. */
export function isInstalled(program: string): boolean {
  return (process.env.PATH ?? '').split(delimiter).some((bin) => existsSync(join(bin, program)));
}

/** Runs a program without a shell and gives its standard output. Throws when it fails. */
export function run(program: string, args: readonly string[], options?: SpawnSyncOptions): string {
  const result = spawnSync(program, args, { maxBuffer: 1 << 30, ...options, encoding: 'utf8' });
  if (result.status !== 0) {
    throw new Error(`${program} failed: ${result.error?.message ?? result.stderr + result.stdout}`);
  }
  return result.stdout;
}

let scratchRoot: string | undefined;

/** A new temporary folder, removed when the process exits. */
export function scratchFolder(): string {
  if (scratchRoot === undefined) {
    const root = (scratchRoot = mkdtempSync(join(tmpdir(), 'xwire-')));
    process.on('exit', () => {
      rmSync(root, { recursive: true, force: true });
    });
  }
  return mkdtempSync(join(scratchRoot, 'run-'));
}
