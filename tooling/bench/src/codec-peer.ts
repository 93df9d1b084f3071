import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { readSchemaSet } from './asn1.js';
import type { Contender } from './contender.js';
import { scratchFolder } from './programs.js';

export interface Message {
  type: string;
  hex: string;
}

/** Another ASN.1 implementation, waiting in a process of its own. */
export interface CodecPeer {
  /** The messages that it both decodes and encodes, which are the ones that it times. */
  readonly messages: readonly Message[];
  readonly decode: Contender;
  readonly encode: Contender;
  close(): void;
}

/**
 * A folder in which `build` has run on a set's modules and a driver. It is kept in the user's
 * cache, because a large schema takes a peer minutes to compile.
 */
export function buildOnce(
  set: string,
  driver: string,
  settings: string,
  build: (folder: string, modules: string[]) => void,
): string {
  const driverText = readFileSync(new URL(`../drivers/${driver}`, import.meta.url));
  const files = readSchemaSet(set).map(({ name, text }) => ({ name: basename(name), text }));
  const hash = createHash('sha256').update(settings).update(driverText);
  for (const { text } of files) hash.update(text);
  const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'xwire-bench');
  const folder = join(cache, `${set}-${hash.digest('hex').slice(0, 16)}`);
  if (existsSync(folder)) return folder;
  console.log(`(compiling ${set} with ${settings}, once)`);
  const work = scratchFolder();
  for (const { name, text } of [...files, { name: driver, text: driverText }])
    writeFileSync(join(work, name), text);
  build(
    work,
    files.map(({ name }) => name),
  );
  mkdirSync(cache, { recursive: true });
  cpSync(work, `${folder}.draft`, { recursive: true });
  renameSync(`${folder}.draft`, folder);
  return folder;
}

/** Starts a driver, whose last argument is a file of the messages. */
export async function startDriver(
  name: string,
  program: string,
  args: string[],
  messages: readonly Message[],
): Promise<CodecPeer> {
  const file = join(scratchFolder(), 'messages');
  writeFileSync(file, messages.map(({ type, hex }) => `${type} ${hex}\n`).join(''));
  const child = spawn(program, [...args, file], {
    stdio: ['pipe', 'pipe', 'inherit'],
    cwd: scratchFolder(),
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const answer = async (): Promise<unknown> => {
    const line = await lines.next();
    if (line.done) throw new Error(`${name} ended without an answer`);
    return JSON.parse(line.value);
  };
  const contender = (operation: string): Contender => ({
    name,
    async measure(seconds) {
      child.stdin.write(`${operation} ${Math.ceil(seconds * 1000)}\n`);
      return (await answer()) as number;
    },
  });
  return {
    messages: ((await answer()) as number[]).map((index) => messages[index]!),
    decode: contender('decode'),
    encode: contender('encode'),
    close: () => child.stdin.end(),
  };
}
