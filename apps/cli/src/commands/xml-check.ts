import { isAscii } from 'node:buffer';
import { CodecError, type Limits } from '@x/bitstream';
import type { XmlHandler } from '@x/xml';
import { explain, Failure } from '../failure.js';
import { inputName, streamInput } from '../input.js';
import { addExamples, limitOption } from '../options.js';
import type { AddCommand } from '../program.js';
import { warn, type Terminal } from '../terminal.js';

interface Flags {
  namespaces: boolean;
  encoding?: string;
  limit?: Partial<Limits>;
}

/** Tells whether a stream is UTF-8 beyond ASCII, which text in a code page all but never is. */
class Utf8Detector {
  readonly #decoder = new TextDecoder('utf-8', { fatal: true });
  #valid = true;
  #beyondAscii = false;

  get isUtf8(): boolean {
    return this.#valid && this.#beyondAscii;
  }

  write(chunk: Uint8Array): void {
    this.#beyondAscii ||= !isAscii(chunk);
    try {
      if (this.isUtf8) this.#decoder.decode(chunk, { stream: true });
    } catch {
      this.#valid = false;
    }
  }
}

function hintFor({ reason }: CodecError): string {
  const limit = /over the limit (\w+)/.exec(reason)?.[1];
  if (limit !== undefined) return `\nTo allow more, add --limit ${limit}=NUMBER.`;
  if (!/, but the byte/.test(reason)) return '';
  return '\nDeclare the true encoding, or add --encoding NAME, such as windows-1252.';
}

async function check(terminal: Terminal, file: string | undefined, flags: Flags): Promise<void> {
  const { XmlParser } = await import('@x/xml');
  const name = inputName(file);
  const unread = new Set<string>();
  const detector = new Utf8Detector();
  const seen = { elements: 0, codePage: '' };
  const handler: XmlHandler = {
    declaration({ encoding = 'UTF-8' }) {
      if (flags.encoding === undefined && !/^utf/i.test(encoding)) seen.codePage = encoding;
    },
    doctype({ systemId }) {
      if (systemId !== undefined) warn(terminal, `${name}: the DTD ${systemId} was not read`);
    },
    startElement() {
      seen.elements++;
    },
    entityReference(entity, { line }) {
      if (unread.size === unread.add(entity).size) return;
      warn(terminal, `${name}: the entity &${entity}; on line ${line} was not read or checked`);
    },
  };
  const { namespaces, encoding, limit: limits } = flags;
  const parser = new XmlParser(handler, { namespaces, encoding, limits });
  try {
    for await (const chunk of streamInput(terminal, file)) {
      parser.write(chunk);
      if (seen.codePage !== '') detector.write(chunk);
    }
    parser.end();
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    throw new Failure(`${name}: ${explain(error)!}${hintFor(error)}`);
  }
  if (detector.isUtf8) {
    warn(terminal, `${name}: the declaration says ${seen.codePage}, but the bytes look like UTF-8`);
  }
  terminal.stdout.write(`well-formed, ${seen.elements} element${seen.elements === 1 ? '' : 's'}\n`);
}

export const addXmlCheck: AddCommand = (group, terminal) => {
  const command = group
    .command('check')
    .description('check that a document is well-formed XML; nothing external is loaded')
    .argument('[file]', 'the document; standard input by default')
    .option('--no-namespaces', 'allow colons anywhere in names, and undeclared prefixes')
    .option('--encoding <name>', 'the encoding of the bytes, whatever the document declares')
    .addOption(limitOption())
    .action((file: string | undefined, flags: Flags) => check(terminal, file, flags));
  addExamples(
    command,
    'xwire xml check order.xml',
    'xwire xml check --encoding windows-1252 export.xml',
  );
};
