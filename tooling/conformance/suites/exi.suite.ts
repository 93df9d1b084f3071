// The W3C interoperability suite and EXIficient's samples, as other implementations encoded them.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inflateRawSync } from 'node:zlib';
import { corpusPath, readJsonLines } from '@x/bench';
import {
  createExi,
  readExiHeader,
  saveGrammars,
  type Exi,
  type SavedGrammars,
  type StreamOptions,
} from '@x/exi';
import { compileXsd } from '@x/xsd';
import { differenceOf } from '../src/infoset.js';
import type { Case } from '../src/suite.js';

interface Stream {
  exi: string;
  decoded: string;
}

interface Entry extends Stream {
  id: string;
  xml: string;
  schema: string | null;
  options: Omit<StreamOptions, 'preserve'> & {
    preserve?: ('prefixes' | 'lexicalValues')[];
  };
  compare: 'bytes' | 'inflated' | 'decode';
  alternatives?: Stream[];
}

const read = (path: string): Buffer => readFileSync(corpusPath('exi', path));
const grammars = new Map<string, SavedGrammars>();

function beside(location: string, from: string): { name: string; text: Buffer } | undefined {
  const name = join(dirname(from), location);
  return existsSync(name) ? { name, text: readFileSync(name) } : undefined;
}

/** Through JSON, so that every case also checks saving and loading. */
function grammarsOf(path: string): SavedGrammars {
  if (!grammars.has(path)) {
    const schema = compileXsd([{ name: corpusPath('exi', path), text: read(path) }], {
      resolve: beside,
    });
    grammars.set(path, JSON.parse(JSON.stringify(saveGrammars(schema))) as SavedGrammars);
  }
  return grammars.get(path)!;
}

/** The header, and each DEFLATE stream as zlib inflates it. */
function inflated(stream: Buffer): string[] {
  let at = Math.ceil(readExiHeader(stream).bitLength / 8);
  const parts = [stream.toString('hex', 0, at)];
  while (at < stream.length) {
    const { buffer, engine } = inflateRawSync(stream.subarray(at), { info: true }) as unknown as {
      buffer: Buffer;
      engine: { bytesWritten: number };
    };
    parts.push(buffer.toString('hex'));
    at += engine.bytesWritten;
  }
  return parts;
}

function assertSameText(ours: string, theirs: string): void {
  if (ours === theirs) return;
  let at = 0;
  while (ours.slice(at, at + 2) === theirs.slice(at, at + 2)) at += 2;
  const near = (text: string): string => text.slice(Math.max(0, at - 8), at + 16);
  assert.fail(`differs at byte ${at / 2}: ${near(ours)}, not ${near(theirs)}`);
}

function decodeInPieces(exi: Exi, stream: Uint8Array): string {
  let xml = '';
  const decoder = exi.createXmlDecoder((text) => (xml += text));
  const size = Math.ceil(stream.length / 40);
  for (let at = 0; at < stream.length; at += size) decoder.write(stream.subarray(at, at + size));
  decoder.end();
  return xml;
}

export function* cases(): Iterable<Case> {
  for (const entry of readJsonLines<Entry>(corpusPath('exi/cases.jsonl'))) {
    const { id, options, compare } = entry;
    const exi = (given: StreamOptions): Exi =>
      createExi({
        ...given,
        grammars: entry.schema === null ? undefined : grammarsOf(entry.schema),
      });
    const how = {
      prefixes: options.preserve?.includes('prefixes') ?? false,
      typed: entry.schema !== null && !options.preserve?.includes('lexicalValues'),
    };
    const reading = {
      // An external entity is loaded where the reference stream has its text.
      resolve: (location: string) =>
        /&(?!lt;|gt;|amp;|quot;|apos;)\w+;/.test(read(entry.decoded).toString())
          ? undefined
          : beside(location, corpusPath('exi', entry.xml)),
    };
    const decode =
      ({ exi: base64, decoded }: Stream) =>
      (): void => {
        const decoder = exi(options.includeOptions ? {} : options);
        const stream = Buffer.from(base64, 'base64');
        const xml = decoder.decodeXml(stream);
        assert.ifError(differenceOf(xml, read(decoded), how));
        assert.equal(decodeInPieces(decoder, stream), xml);
      };
    yield { set: 'decode', id, run: decode(entry) };
    for (const [i, other] of (entry.alternatives ?? []).entries()) {
      yield { set: 'decode an alternative', id: `${id}#${i}`, run: decode(other) };
    }
    const encode = (path: string) => (): void => {
      const ours = Buffer.from(exi(options).encodeXml(read(path), reading));
      const theirs = Buffer.from(entry.exi, 'base64');
      if (compare === 'bytes') assertSameText(ours.toString('hex'), theirs.toString('hex'));
      else assertSameText(inflated(ours).join('||'), inflated(theirs).join('||'));
    };
    if (compare !== 'decode') {
      yield { set: `encode: ${compare}`, id, run: encode(entry.xml) };
      yield { set: `encode the decoded form: ${compare}`, id, run: encode(entry.decoded) };
      continue;
    }
    yield {
      set: 'encode: decode',
      id,
      run() {
        // Encoders are free with white space, so blank text is left out, and any encoder's result will do.
        const codec = exi(options);
        const xml = codec.decodeXml(codec.encodeXml(read(entry.xml), reading));
        const faults = [entry, ...(entry.alternatives ?? [])].map(({ decoded }) =>
          differenceOf(xml, read(decoded), { ...how, blanks: false }),
        );
        assert(faults.includes(undefined), faults[0]);
      },
    };
  }
}
