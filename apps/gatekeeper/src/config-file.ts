import { isUtf8 } from 'node:buffer';
import { dirname, resolve } from 'node:path';
import { decodeText, detectUtf16, formatPath } from '@x/bitstream';
import { isNode, LineCounter, parseDocument } from 'yaml';
import { schema, type Config } from './config.js';

/** Has a line of text for each fault in the file. No value is repeated, since it may be a password. */
export class ConfigError extends Error {
  override readonly name: string = 'ConfigError';
}

const KINDS: Readonly<Record<string, string>> = {
  array: 'a list',
  object: 'keys with values',
  string: 'a single value',
};

/** Reads YAML or JSON. The files that it names are found from its own folder. */
export function parseConfig(bytes: Uint8Array | string, file: string): Config {
  // A guess at a code page could make another password of one.
  if (typeof bytes !== 'string' && !detectUtf16(bytes) && !isUtf8(bytes)) {
    throw new ConfigError(`${file}: is not UTF-8 or UTF-16; save it as UTF-8`);
  }
  const lineCounter = new LineCounter();
  const at = (offset: number): string => `${file}:${Math.max(1, lineCounter.linePos(offset).line)}`;
  const text = decodeText(bytes).replace(/\r\n?/g, '\n');
  const document = parseDocument(text, { schema: 'failsafe', prettyErrors: false, lineCounter });
  const problem = document.errors[0] ?? document.warnings[0];
  if (problem) throw new ConfigError(`${at(problem.pos[0])}: ${problem.message}`);

  const locate = (path: readonly PropertyKey[]): number => {
    const node: unknown = document.getIn(path, true);
    if (isNode(node)) return node.range?.[0] ?? 0;
    return path.length > 0 ? locate(path.slice(0, -1)) : 0;
  };
  const fault = (path: readonly PropertyKey[], message: string): string =>
    `${at(locate(path))}: ${formatPath(path as string[]) || 'the file'}: ${message}`;
  const { data, error } = schema.safeParse(document.toJS() ?? {}, {
    error: ({ code, input, expected }) => {
      if (code !== 'invalid_type') return undefined;
      return input === undefined ? 'is missing' : `expected ${KINDS[String(expected)] ?? 'text'}`;
    },
  });
  if (error) {
    const faults = error.issues.flatMap((issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((key) => fault([...issue.path, key], 'is not a known key'))
        : fault(issue.path, issue.message),
    );
    throw new ConfigError(faults.join('\n'));
  }
  const beside = (path: string): string => resolve(dirname(file), path);
  const { records, tls } = data;
  return {
    ...data,
    records: records && beside(records),
    tls: tls && { cert: beside(tls.cert), key: beside(tls.key), ca: tls.ca && beside(tls.ca) },
  };
}
