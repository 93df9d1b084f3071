import { createReadStream } from 'node:fs';
import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { decodeText, detectUtf16 } from '@x/bitstream';
import { Failure } from './failure.js';
import { tell, type Terminal } from './terminal.js';

const isStdin = (file: string | undefined): file is '-' | undefined =>
  file === undefined || file === '-';

/** How messages name the input. */
export const inputName = (file: string | undefined): string => (isStdin(file) ? '<stdin>' : file);

/** A file, or standard input, in chunks. */
export async function* streamInput(
  terminal: Terminal,
  file: string | undefined,
): AsyncGenerator<Uint8Array> {
  if (isStdin(file)) {
    if (terminal.stdin.isTTY) tell(terminal, 'Reading standard input; end it with Ctrl-D.');
    yield* terminal.stdin as AsyncIterable<Uint8Array>;
  } else {
    if ((await stat(file)).isDirectory()) throw new Failure(`${file}: is a folder, not a file`);
    yield* createReadStream(file) as AsyncIterable<Uint8Array>;
  }
}

export async function readInput(terminal: Terminal, file: string | undefined): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of streamInput(terminal, file)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** The lines of a text input, however it was saved, in batches as they arrive. */
export async function* streamLines(
  terminal: Terminal,
  file: string | undefined,
): AsyncGenerator<string[]> {
  let pending: Uint8Array[] = [];
  let utf16: boolean | undefined;
  const take = (): string[] => {
    const lines = decodeText(Buffer.concat(pending)).split(/\r\n|\r|\n/);
    if (lines.at(-1) === '') lines.pop();
    return lines;
  };
  for await (const chunk of streamInput(terminal, file)) {
    // A newline byte in UTF-16 may be half of another character, so that is read whole.
    utf16 ??= detectUtf16(chunk) !== undefined || chunk[0] === 0xff || chunk[0] === 0xfe;
    const end = utf16 ? 0 : chunk.lastIndexOf(0x0a) + 1;
    if (end > 0) {
      pending.push(chunk.subarray(0, end));
      yield take();
      pending = [];
    }
    pending.push(chunk.subarray(end));
  }
  yield take();
}

/** The named files, and those in the named folders that match `pattern`, each once. */
export async function readSchemaFiles(
  paths: readonly string[],
  pattern: RegExp,
): Promise<{ name: string; text: Uint8Array }[]> {
  const files = new Map<string, string>();
  for (const path of paths) {
    let names = [path];
    if ((await stat(path)).isDirectory()) {
      const entries = await readdir(path, { recursive: true });
      names = entries
        .filter((entry) => pattern.test(entry) && !/(?:^|[\\/])\./.test(entry))
        .sort()
        .map((entry) => join(path, entry));
      if (names.length === 0) throw new Failure(`${path}: the folder holds no schema file`);
    }
    for (const name of names) files.set(await realpath(name), name);
  }
  return Promise.all(
    [...files.values()].map(async (name) => ({ name, text: await readFile(name) })),
  );
}
