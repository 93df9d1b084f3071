// Speed and peak memory of `xwire tap3 convert`. Arguments: the size in MB, and the program to run.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, createReadStream, readFileSync, rmSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { corpusPath, report, scratchFolder } from '@x/bench';
import { readTlv, writeTlv } from '@x/ber';

const [megabytes = '100', cli = resolve(import.meta.dirname, '../../../apps/cli/dist/main.js')] =
  process.argv.slice(2);
const folder = scratchFolder();
const input = join(folder, 'input.ber');

/** The TD.61 batch, with its 105 events repeated. */
function writeInput(): void {
  const { children } = readTlv(
    readFileSync(corpusPath('tap3/tap-0311/TD61-v3.11.5-scenarios.ber')),
  );
  const list = children!.findIndex(({ tag }) => tag === 3);
  const [head, events, tail] = [
    children!.slice(0, list),
    children![list]!.children!,
    children!.slice(list + 1),
  ].map((elements) => Buffer.concat(elements.map((element) => writeTlv(element))));
  const count = Math.ceil((Number(megabytes) * 1e6) / events!.length);
  const header = (id: number, length: number): Buffer => {
    const digits = length.toString(16);
    const octets = Buffer.from(digits.padStart(digits.length + (digits.length % 2), '0'), 'hex');
    return Buffer.concat([Buffer.of(id, 0x80 | octets.length), octets]);
  };
  const listHeader = header(0x63, count * events!.length);
  const size = head!.length + listHeader.length + count * events!.length + tail!.length;
  appendFileSync(input, Buffer.concat([header(0x61, size), head!, listHeader]));
  for (let i = 0; i < count; i++) appendFileSync(input, events!);
  appendFileSync(input, tail!);
}

const PROBE = `data:text/javascript,process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))`;

function convert(
  title: string,
  args: string[],
  stdin?: Readable,
): { stdout: Readable; done: Promise<void> } {
  const child = spawn(process.execPath, ['--import', PROBE, cli, 'tap3', 'convert', ...args], {
    stdio: [stdin ?? 'ignore', 'pipe', 'pipe'],
  });
  const finish = async (): Promise<void> => {
    const [messages] = await Promise.all([text(child.stderr), once(child, 'exit')]);
    if (child.exitCode !== 0) throw new Error(`${title} failed: ${messages}`);
    const usage = JSON.parse(messages.trim().split('\n').at(-1)!) as NodeJS.ResourceUsage;
    const peak = (usage.maxRSS * 1024) / 1e6;
    const speed = statSync(input).size / (usage.userCPUTime + usage.systemCPUTime);
    report(title, `${speed.toFixed(1)} MB of BER a CPU second, peak ${peak.toFixed(0)} MB`, {
      text: 'under 200 MB',
      met: peak < 200,
    });
  };
  return { stdout: child.stdout, done: finish() };
}

async function digest(file: string): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(file), hash);
  return hash.digest('hex');
}

writeInput();
console.log(`A batch of ${(statSync(input).size / 1e6).toFixed(0)} MB`);
const expected = await digest(input);
const output = join(folder, 'output.ber');
async function verify(): Promise<void> {
  if ((await digest(output)) !== expected) throw new Error('the output differs from the input');
  rmSync(output);
}

for (const format of ['xml', 'json']) {
  const there = convert(`BER to ${format}`, [input, '--to', format]);
  const back = convert(`${format} to a BER file`, ['--to', 'ber', '-o', output], there.stdout);
  await Promise.all([there.done, back.done]);
  await verify();
}
await convert('BER to a BER file', [input, '--to', 'ber', '-o', output]).done;
await verify();
for (const format of ['hex', 'ndjson', 'csv']) {
  const { stdout, done } = convert(`BER to ${format}`, [input, '--to', format]);
  stdout.resume();
  await done;
}
