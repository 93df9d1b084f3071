// The W3C XML Conformance Test Suite, and the writer's output as xmllint reads it.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { corpusPath, readJsonLines, run } from '@x/bench';
import { CodecError } from '@x/bitstream';
import { parseXml, XmlParser, XmlWriter, type Doctype, type ParseOptions } from '@x/xml';
import type { Case } from '../src/suite.js';

interface Entry {
  id: string;
  file: string;
  type: 'valid' | 'invalid' | 'not-wf';
  entities: string;
  output: string | null;
  namespaces: boolean;
}

const ESCAPES: Record<string, string> = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot' };
const escape = (text: string): string =>
  text.replace(/[&<>"\t\n\r]/g, (c) => `&${ESCAPES[c] ?? `#${c.charCodeAt(0)}`};`);
const byKey = ([a]: readonly [string, unknown], [b]: readonly [string, unknown]): number =>
  a < b ? -1 : 1;

function canonicalDoctype({ name, notations, processingInstructions }: Doctype): string {
  const instructions = processingInstructions.map(({ target, data }) => `<?${target} ${data}?>`);
  const lines = [...notations].sort(byKey).map(([notation, { publicId, systemId }]) => {
    const ids = [publicId, systemId].flatMap((id) => (id === undefined ? [] : `'${id}'`));
    return `<!NOTATION ${notation} ${publicId === undefined ? 'SYSTEM' : 'PUBLIC'} ${ids.join(' ')}>\n`;
  });
  return (
    instructions.join('') + (lines.length > 0 ? `<!DOCTYPE ${name} [\n${lines.join('')}]>\n` : '')
  );
}

/** The suite's canonical form of a document, or the error that refuses it. */
function canonical(bytes: Uint8Array, step: number, options: ParseOptions): string | CodecError {
  const parts: string[] = [];
  const parser = new XmlParser(
    {
      doctype: (doctype) => parts.push(canonicalDoctype(doctype)),
      startElement({ name, attributes, declarations }) {
        const pairs = [
          ...attributes.map((each) => [each.name, each.value] as const),
          ...declarations.map(
            ({ prefix, namespace }) => [prefix ? `xmlns:${prefix}` : 'xmlns', namespace] as const,
          ),
        ];
        const written = pairs.sort(byKey).map(([key, value]) => ` ${key}="${escape(value)}"`);
        parts.push(`<${name}${written.join('')}>`);
      },
      endElement: ({ name }) => parts.push(`</${name}>`),
      text: (text) => parts.push(escape(text)),
      processingInstruction: (target, data) => parts.push(`<?${target} ${data}?>`),
      entityReference: () => undefined,
    },
    options,
  );
  try {
    for (let i = 0; i < bytes.length; i += step) parser.write(bytes.subarray(i, i + step));
    parser.end();
  } catch (error) {
    if (error instanceof CodecError) return error;
    throw error;
  }
  return parts.join('');
}

function check(entry: Entry): void {
  const file = corpusPath('xml', entry.file);
  const options: ParseOptions = { namespaces: entry.namespaces };
  if (entry.entities !== 'none') {
    options.resolve = (systemId, from = file) => {
      const name = resolve(dirname(from), systemId);
      return existsSync(name) ? { name, text: readFileSync(name) } : undefined;
    };
  }
  const bytes = readFileSync(file);
  const whole = canonical(bytes, Infinity, options);
  assert.equal(String(canonical(bytes, 1, options)), String(whole));
  if (entry.type === 'not-wf') {
    assert.ok(whole instanceof CodecError, 'accepted');
    assert.ok(whole.line && whole.column, 'refused without a position');
  } else if (whole instanceof CodecError) throw whole;
  else if (entry.output !== null) {
    assert.equal(whole, readFileSync(corpusPath('xml', entry.output), 'utf8'));
  }
}

/** The document again, event by event, without its DTD. */
function rewritten(bytes: Uint8Array): string {
  const writer = new XmlWriter({ declaration: true });
  parseXml(bytes, {
    startElement(tag) {
      writer.startElement(tag);
      for (const { prefix, namespace } of tag.declarations) writer.namespace(prefix, namespace);
      for (const attribute of tag.attributes) writer.attribute(attribute, attribute.value);
    },
    endElement: () => writer.endElement(),
    text: (text) => writer.text(text),
    cdata: (text) => writer.cdata(text),
    comment: (text) => writer.comment(text),
    processingInstruction: (target, data) => writer.processingInstruction(target, data),
  });
  return writer.end();
}

const c14n = (input: string | Uint8Array): string =>
  run('xmllint', ['--nonet', '--c14n', '-'], { input });

/** xmllint must read the same elements from our copy as from the suite's canonical form. */
function checkWriter({ file, output }: Entry): void {
  const copy = rewritten(readFileSync(corpusPath('xml', file)));
  const withoutDtd = /^[^]*?<!DOCTYPE[^\]]*\]>\n/;
  const reference = readFileSync(corpusPath('xml', output!), 'utf8').replace(withoutDtd, '');
  const root = (text: string): string =>
    c14n(text)
      .replace(/<!--[^]*?-->/g, '')
      .replace(/^(?:\s*<\?[^]*?\?>)*|\n(?=<\?)/g, '')
      .trim();
  assert.equal(root(copy), root(reference));
}

export function* cases(): Iterable<Case> {
  for (const entry of readJsonLines<Entry>(corpusPath('xml', 'cases.jsonl'))) {
    const set = entry.entities === 'none' ? entry.type : `${entry.type}, with a resolver`;
    yield {
      set,
      id: entry.id,
      run() {
        check(entry);
      },
    };
    if (entry.entities !== 'none' || entry.output === null || !entry.namespaces) continue;
    yield {
      set: 'rewritten, read by xmllint',
      id: entry.id,
      run() {
        checkWriter(entry);
      },
    };
  }
}
