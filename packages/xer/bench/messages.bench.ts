// CAMs in XER: decoding beside the converter that asn1c generates, and encoding beside our JER.
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, type TextRules } from '@x/asn1';
import {
  compare,
  inProcess,
  isInstalled,
  notRun,
  readSchemaSet,
  readVectors,
  run,
  scratchFolder,
  type Contender,
  type Peer,
} from '@x/bench';
import { jer } from '@x/jer';
import { xer } from '@x/xer';

/** Passes over the file for each start of the converter, so that starting it hardly counts. */
const PASSES = 200;

const files = readSchemaSet('its-cam-denm');
const schema = compile(files);
const { decode } = schema.codec('CAM', xer);
const messages = readVectors('its-cam-denm').flatMap(({ type, encodings }) =>
  type === 'CAM' && encodings.xer ? [new TextEncoder().encode(encodings.xer)] : [],
);

function asn1c(): Peer[] {
  if (!isInstalled('asn1c') || !isInstalled('cc')) {
    notRun('asn1c', 'install asn1c and a C compiler');
    return [];
  }
  const cwd = scratchFolder();
  run('asn1c', ['-fcompound-names', ...files.map(({ name }) => name)], { cwd });
  const sources = readdirSync(cwd).filter((file) => file.endsWith('.c'));
  run('cc', ['-O2', '-w', '-I.', '-DPDU=CAM', '-o', 'convert', ...sources, '-lm'], { cwd });
  writeFileSync(join(cwd, 'messages.xml'), Buffer.concat(messages));
  const args = ['-ixer', '-onull', '-n', String(PASSES), 'messages.xml'];
  const convert = (): unknown => run(join(cwd, 'convert'), args, { cwd });
  return [{ contender: inProcess('asn1c -O2', convert, PASSES * messages.length) }];
}

const decodeAll = (): unknown[] => messages.map((xml) => decode(xml));
const size = Math.round(messages.reduce((sum, { length }) => sum + length, 0) / messages.length);
await compare({
  title: `CAM decode, ${messages.length} messages, ${size} bytes on average`,
  ours: inProcess('xwire', decodeAll, messages.length),
  peers: asn1c(),
  rounds: 8,
});

/** The text is stored as UTF-8, so that a string's pieces are really joined. */
function encoding(rules: TextRules): Contender {
  const { encode } = schema.codec('CAM', rules);
  const values = decodeAll();
  const output = Buffer.alloc(1 << 16);
  const encodeAll = (): unknown => values.map((value) => output.write(encode(value)));
  return inProcess(rules.name, encodeAll, values.length);
}

await compare({ title: 'CAM encode', ours: encoding(xer), peers: [{ contender: encoding(jer) }] });
