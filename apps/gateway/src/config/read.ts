import { dirname } from 'node:path';
import { decodeText, formatPath, printable } from '@x/bitstream';
import {
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
  type Document,
} from 'yaml';
import type { z } from 'zod';
import { configSchema, type Config } from './schema.js';

type Path = readonly (string | number)[];

/** Its message has a line for each fault: the file, the line, the key and what is wrong. */
export class ConfigError extends Error {
  override readonly name: string = 'ConfigError';
}

/** The offset of the key at `path`, or of the nearest one that encloses it. */
function offsetOf(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const step of path) {
    // One item may stand in the place of a list.
    if (step === 0 && !isSeq(node)) continue;
    const pair = isMap(node)
      ? node.items.find(({ key }) => isScalar(key) && key.value === step)
      : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const marker = pair?.key ?? node;
    if (!isNode(marker)) break;
    offset = marker.range?.[0] ?? offset;
  }
  return offset;
}

const SHAPES: Readonly<Record<string, string>> = {
  object: 'keys and values',
  array: 'a list',
  string: 'one value',
};

function faultsOf(issue: z.core.$ZodIssue): [path: Path, message: string][] {
  const path = issue.path as Path;
  if (issue.code === 'unrecognized_keys')
    return issue.keys.map((key) => [[...path, key], 'there is no such key']);
  if (issue.code !== 'invalid_type') return [[path, issue.message]];
  return [
    [
      path,
      issue.input === undefined
        ? 'this key is missing'
        : `expected ${SHAPES[issue.expected] ?? issue.expected}`,
    ],
  ];
}

function hintAt(text: string, offset: number): string {
  if (/[%*[?@]/.test(text[offset] ?? ''))
    return '; a value that begins with % * [ or ? needs quotes';
  const line = text.slice(offset).split('\n', 1)[0]!;
  return line.includes('\u00a0')
    ? '; the line has a no-break space, where a plain one is needed'
    : '';
}

/** Reads YAML, and so also JSON. Throws a `ConfigError`. */
export function readConfig(source: Uint8Array | string, file: string): Config {
  const lineCounter = new LineCounter();
  const fail = (faults: (readonly [offset: number, message: string])[]): never => {
    const lines = faults
      .toSorted(([a], [b]) => a - b)
      .map(([offset, message]) =>
        printable(`${file}: line ${lineCounter.linePos(offset).line || 1}: ${message}`),
      );
    throw new ConfigError(lines.join('\n'));
  };
  let text: string;
  try {
    text = (typeof source === 'string' ? source : decodeText(source)).replace(/\r\n?/g, '\n');
  } catch (error) {
    throw new ConfigError(`${file}: ${(error as Error).message}`);
  }
  const document = parseDocument(text, { schema: 'failsafe', lineCounter, prettyErrors: false });
  const [syntax] = [...document.errors, ...document.warnings];
  if (syntax) {
    const [offset] = syntax.pos;
    const key = /^[\s-]*(\w+):/.exec(
      text.slice(text.lastIndexOf('\n', offset - 1) + 1, offset + 40),
    )?.[1];
    const hint = hintAt(text, offset);
    fail([[offset, `${key ? `${key}: ` : ''}${syntax.message}${hint}`]]);
  }
  visit(document, {
    Alias(_, alias) {
      if (!alias.resolve(document))
        fail([
          [alias.range?.[0] ?? 0, `*${alias.source} needs quotes, unless an anchor has that name`],
        ]);
    },
  });
  const result = configSchema(dirname(file)).safeParse(document.toJS() ?? {}, {
    reportInput: true,
  });
  if (result.success) return result.data;
  const faults = result.error.issues.flatMap(faultsOf);
  return fail(
    faults.map(([path, message]) => [
      offsetOf(document, path),
      `${formatPath(path) || 'the file'}: ${message}`,
    ]),
  );
}
