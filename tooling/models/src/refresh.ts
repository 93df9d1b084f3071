// Compiles a folder of a standard's ASN.1 into the model that a package commits.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { compile, saveModel } from '@x/asn1';
import { readSettings } from './settings.js';

const [packageName, name, source] = process.argv.slice(2);
if (packageName === undefined || name === undefined || source === undefined) {
  console.error('Usage: pnpm refresh-model PACKAGE MODEL FOLDER');
  process.exit(2);
}
const home = resolve(import.meta.dirname, '../../../packages', packageName);
const settings = readSettings(home).get(name);
if (!settings) {
  console.error(`The package.json of ${packageName} has no ${name} under asn1Models`);
  process.exit(2);
}

const folder = resolve(process.env.INIT_CWD ?? '.', source);
const files = readdirSync(folder)
  .filter((file) => /\.asn1?$/i.test(file))
  .sort()
  .map((file) => ({ name: file, text: readFileSync(join(folder, file)) }));
if (files.length === 0) {
  console.error(`${folder} holds no .asn file`);
  process.exit(1);
}
const sha256 = Object.fromEntries(
  files.map((file) => [file.name, createHash('sha256').update(file.text).digest('hex')]),
);
// The package's own module, which names types that the standard leaves unnamed.
const own = join(home, 'models', `${name}.asn`);
if (existsSync(own)) files.push({ name: `${name}.asn`, text: readFileSync(own) });
mkdirSync(join(home, 'models'), { recursive: true });
writeFileSync(
  join(home, 'models', `${name}.json`),
  saveModel(compile(files).model, { standard: settings.standard, sha256 }),
);
