import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { scratchFolder } from '@x/bench';

/** It fails by throwing. */
export type Trial = readonly [title: string, run: () => Promise<void>];

/** What `NAME.peer.ts` exports as `peer`. */
export interface Peer {
  /** The environment variables that say where its programs are. */
  readonly variables: readonly string[];
  trials(paths: readonly string[]): Iterable<Trial>;
}

export interface Program {
  /** All that it has printed. */
  output(): string;
  type(line: string): void;
}

const PATIENCE = 20_000;

export async function until<T>(
  what: string,
  condition: () => T,
): Promise<NonNullable<Exclude<T, false>>> {
  for (const start = Date.now(); Date.now() - start < PATIENCE;) {
    const result = condition();
    if (result) return result as NonNullable<Exclude<T, false>>;
    await sleep(20);
  }
  throw new Error(`gave up waiting for ${what}`);
}

/** Waits, without connecting, until something listens at a TCP port. */
export async function listening(port: number): Promise<void> {
  const row = new RegExp(`:${port.toString(16).padStart(4, '0')} 0+:0000 0A`, 'i');
  await until(`port ${port}`, () => row.test(readFileSync('/proc/net/tcp', 'latin1')));
}

/** Runs a program for as long as `use` does. A failure ends with the last that it printed. */
export async function withProgram(
  path: string,
  args: readonly string[],
  use: (program: Program) => Promise<void>,
): Promise<void> {
  const child = spawn(resolve(path), args, { cwd: scratchFolder() });
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => (output += String(text)));
  child.stdin.on('error', (error) => (output += error.message));
  await once(child, 'spawn');
  const closed = once(child, 'close');
  try {
    await use({ output: () => output, type: (line) => void child.stdin.write(`${line}\n`) });
  } catch (error) {
    throw new Error(`${(error as Error).message}\n${output.slice(-400)}`, { cause: error });
  } finally {
    child.kill('SIGKILL');
    await closed;
  }
}
