// XER of CAMs beside the converter that asn1c generates.
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile } from '@x/asn1';
import {
  compare,
  inProcess,
  isInstalled,
  notRun,
  readSchemaSet,
  readVectors,
  run,
  scratchFolder,
  type Peer,
} from '@x/bench';
import { xer } from '@x/xer';

/** So many passes for each start of the converter that starting it is under 2% of its time. */
const PASSES = 200;

const files = readSchemaSet('its-cam-denm');
const { decode, encode } = compile(files).codec('CAM', xer);
const messages = readVectors('its-cam-denm').flatMap(({ type, encodings }) =>
  type === 'CAM' && encodings.xer ? [new TextEncoder().encode(encodings.xer)] : [],
);

function buildConverter(): string | undefined {
  if (!isInstalled('asn1c') || !isInstalled('cc')) {
    notRun('asn1c', 'install asn1c and a C compiler');
    return undefined;
  }
  const cwd = scratchFolder();
  run('asn1c', ['-fcompound-names', ...files.map(({ name }) => name)], { cwd });
  const sources = readdirSync(cwd).filter((file) => file.endsWith('.c'));
  run('cc', ['-O2', '-w', '-I.', '-DPDU=CAM', '-o', 'convert', ...sources, '-lm'], { cwd });
  writeFileSync(join(cwd, 'messages.xml'), Buffer.concat(messages));
  return cwd;
}

const cwd = buildConverter();
function asn1c(output: string): Peer[] {
  if (cwd === undefined) return [];
  const args = ['-ixer', output, '-b', '1000000', '-n', String(PASSES), 'messages.xml'];
  const convert = (): unknown =>
    run(join(cwd, 'convert'), args, { cwd, stdio: ['ignore', 'ignore', 'pipe'] });
  return [{ contender: inProcess('asn1c -O2', convert, PASSES * messages.length) }];
}

const utf8 = new TextEncoder();
const size = Math.round(messages.reduce((sum, { length }) => sum + length, 0) / messages.length);
const races = [
  ['decode', '-onull', decode],
  [
    'decode and encode, indented',
    '-oxer',
    (xml) => utf8.encode(encode(decode(xml), { indent: 4 })),
  ],
] as const satisfies [string, string, (xml: Uint8Array) => unknown][];
for (const [title, output, work] of races) {
  await compare({
    title: `CAM ${title}, ${messages.length} messages, ${size} bytes on average`,
    ours: inProcess('xwire', () => messages.map((xml) => work(xml)), messages.length),
    peers: asn1c(output),
    rounds: 8,
  });
}
