import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';

/** A path in the corpus, which `XWIRE_CORPUS` locates. Throws when nothing is there. */
export function corpusPath(...parts: string[]): string {
  const checkout = resolve(import.meta.dirname, '../../..');
  const path = resolve(checkout, process.env.XWIRE_CORPUS ?? '../shared/corpus', ...parts);
  if (!existsSync(path)) {
    throw new Error(`${path} is missing: set XWIRE_CORPUS to the folder that holds the corpus`);
  }
  return path;
}

/** The values of a file that holds one JSON value a line. */
export function readJsonLines<T>(path: string, parse: (line: string) => unknown = JSON.parse): T[] {
  return readFileSync(path, 'utf8')
    .split('\n')
    .filter((line) => line.trim() !== '')
    .map((line) => parse(line) as T);
}
