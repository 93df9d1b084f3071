import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { compile, generate, type GenerateOptions, type Schema } from '@x/asn1';
import { corpusPath, readSchemaSet, scratchFolder } from '@x/bench';

export const schemaSets = (): string[] => readdirSync(corpusPath('asn1/schemas'));

const compiled = new Map<string, Schema>();

export function schemaOf(set: string): Schema {
  if (!compiled.has(set)) compiled.set(set, compile(readSchemaSet(set)));
  return compiled.get(set)!;
}

/** Generates a set's code into a folder from which the `@x` packages can be imported. */
export function generateInto(set: string, options: GenerateOptions): string {
  const folder = join(scratchFolder(), set);
  mkdirSync(folder);
  symlinkSync(resolve(import.meta.dirname, '../node_modules'), join(folder, 'node_modules'));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  for (const { name, text } of generate(schemaOf(set), options))
    writeFileSync(join(folder, name), text);
  return folder;
}
