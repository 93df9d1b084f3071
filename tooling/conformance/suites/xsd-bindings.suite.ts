// Bindings against tsc and xmllint, on the V2G messages and the valid W3C instances.
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { corpusPath, readJsonLines, run, scratchFolder } from '@x/bench';
import { literal } from '@x/codegen';
import { parseTree, type XmlNode } from '@x/xml';
import { generateBindings, type Bindings } from '@x/xsd';
import type { Case } from '../src/suite.js';
import { compileFiles, instanceTests } from './xsd.suite.js';

interface Message {
  xml: string;
  schema: string;
  valid: boolean;
}

/** A document without its prefixes and the order of its attributes. Hex may change its case. */
function infoset(node: XmlNode): unknown {
  if (typeof node === 'string') return /^[\da-f]+$/i.test(node) ? node.toUpperCase() : node;
  const attributes = node.attributes.map(
    (each) => `${each.namespace} ${each.localName}=${each.value}`,
  );
  return [node.namespace, node.localName, attributes.sort(), node.children.map(infoset)];
}

function xmllint(schema: string, xml: string): void {
  run('xmllint', ['--nonet', '--noout', '--schema', schema, '-'], { input: xml });
}

/** Decodes, goes through JSON text, and encodes. */
function rewrite(
  bindings: Bindings,
  xml: string | Uint8Array,
  valid: boolean,
): { element: string; value: unknown; written: string } {
  const options = valid ? {} : { onViolation: () => undefined };
  const { element, value } = bindings.decode(xml, options);
  const codec = bindings.element(element);
  const restored = codec.fromJson(JSON.parse(JSON.stringify(codec.toJson(value))));
  assert.deepEqual(restored, value);
  const written = codec.encode(restored, options);
  assert.deepEqual(codec.decode(written, options), value);
  return { element, value, written };
}

/** What the types of ISO 15118-2 must refuse. */
const MISUSE = [
  "const stop = { ChargingSession: 'Pause' } as const;",
  'const one: generated.BodyType = { SessionStopReq: stop };',
  '// @ts-expect-error two members of one substitution group',
  'const two: generated.BodyType = { SessionStopReq: stop, ChargingStatusReq: {} };',
  '// @ts-expect-error not in the enumeration',
  "const word: generated.SessionStopReq = { ChargingSession: 'Later' };",
];

async function* v2g(): AsyncGenerator<Case> {
  const project = scratchFolder();
  mkdirSync(join(project, 'node_modules/@x'), { recursive: true });
  symlinkSync(
    resolve(import.meta.dirname, '../../../packages/xsd'),
    join(project, 'node_modules/@x/xsd'),
  );
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  const messages = ['apphand', 'din', 'iso2', 'iso20'].flatMap((name) =>
    readJsonLines<Message>(corpusPath(`v2g/${name}.jsonl`)).map((message, i) => ({
      ...message,
      name,
      line: i + 1,
    })),
  );
  const programs: string[] = [];
  for (const [n, path] of [...new Set(messages.map(({ schema }) => schema))].entries()) {
    const schema = corpusPath('v2g', path);
    const folder = join(project, String(n));
    mkdirSync(folder);
    for (const { name, text } of generateBindings(compileFiles([schema])))
      writeFileSync(join(folder, name), text);
    const { bindings } = (await import(pathToFileURL(join(folder, 'index.js')).href)) as {
      bindings: Bindings;
    };
    const program = join(folder, 'values.ts');
    const lines = ["import * as generated from './index.js';"];
    for (const { xml, valid, name, line } of messages.filter(
      (message) => message.schema === path,
    )) {
      yield {
        set: `v2g ${name}`,
        id: String(line),
        run() {
          const { element, value, written } = rewrite(bindings, xml, valid);
          assert.deepEqual(infoset(parseTree(written)), infoset(parseTree(xml)));
          assert.equal(bindings.element(element).validate(xml).length === 0, valid);
          if (valid) xmllint(schema, written);
          lines.push(`generated.${element}.encode(${literal(value).toString()});`);
        },
      };
    }
    if (path.includes('iso2/')) lines.push(...MISUSE);
    writeFileSync(program, lines.join('\n'));
    programs.push(program);
  }
  yield {
    set: 'v2g types',
    id: 'every decoded message has its generated type under tsc --strict',
    run() {
      const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
      const compilerOptions = {
        strict: true,
        noEmit: true,
        target: 'es2023',
        module: 'nodenext',
        customConditions: ['xwire-source'],
        types: [],
      };
      writeFileSync(
        join(project, 'tsconfig.json'),
        JSON.stringify({ compilerOptions, files: programs }),
      );
      run(process.execPath, [tsc, '-p', project]);
    },
  };
}

export async function* cases(): AsyncGenerator<Case> {
  yield* v2g();
  for (const test of instanceTests().filter(({ valid }) => valid)) {
    yield {
      set: 'w3c',
      id: test.id,
      run() {
        const files = test.schema.map((file) => corpusPath('xsd', file));
        const schema = compileFiles(files);
        generateBindings(schema);
        const { written } = rewrite(
          schema.bindings(),
          readFileSync(corpusPath('xsd', test.instance)),
          true,
        );
        // xmllint takes one schema document, and is a judge only where it accepts the original.
        if (test.xmllint && files.length === 1) xmllint(files[0]!, written);
      },
    };
  }
}
