// Both codecs take the same captured messages in turn, between bytes and a whole message value.
//
// XWIRE_LIBCBV2G names a program linked with libcbv2g, which is run as `PROGRAM SET decode|encode`.
// It reads one hex message a line up to an empty line, and checks that each comes back the same.
// Each later line is a number of seconds to work for, and it answers with the mean nanoseconds.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { compare, corpusPath, inProcess, notRun, readJsonLines, type Contender } from '@x/bench';
import { fromHex, toHex } from '@x/bitstream';
import { messageSets } from '@x/v2g/identify';

interface Entry {
  exi: string;
  real: boolean;
  schema: string;
  agree: string[];
}

const program = process.env.XWIRE_LIBCBV2G;
if (program === undefined) notRun('libcbv2g', 'XWIRE_LIBCBV2G does not name a program');

/** One process serves all rounds: after each fork, this one would take a fault on every page. */
function startPeer(path: string, args: string[], input: string): Contender & { stop(): void } {
  const child = spawn(path, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  child.stdin.write(`${input}\n`);
  return {
    name: 'libcbv2g',
    async measure(seconds) {
      child.stdin.write(`${seconds}\n`);
      const nanoseconds = Number((await answers.next()).value);
      assert(nanoseconds > 0, `${path} gave no time`);
      return nanoseconds;
    },
    stop: () => void child.stdin.end(),
  };
}

const parts = { common: 'CommonMessages', dc: 'DC' } as Partial<Record<string, string>>;
const samples: [name: string, least: number, most: number][] = [
  ['din', 30, 70],
  ['iso2', 30, 70],
  ['dc', 30, 70],
  ['common', 0, Infinity],
  ['iso2', 200, Infinity],
];

for (const [name, least, most] of samples) {
  const { protocol, codec } = messageSets.find((set) => (set.part ?? set.protocol) === name)!;
  const messages = readJsonLines<Entry>(corpusPath(`v2g/${protocol}.jsonl`))
    .filter(
      ({ real, agree, schema }) =>
        real && agree.includes('libcbv2g') && schema.endsWith(`${parts[name] ?? ''}.xsd`),
    )
    .map(({ exi }) => fromHex(exi))
    .filter(({ length }) => length >= least && length <= most);
  const values = messages.map((bytes) => codec.decode(bytes));
  assert.deepEqual(
    values.map((value) => toHex(codec.encode(value))),
    messages.map((bytes) => toHex(bytes)),
  );
  const mean = Math.round(messages.reduce((sum, { length }) => sum + length, 0) / messages.length);
  const input = messages.map((bytes) => `${toHex(bytes)}\n`).join('');
  const work = {
    decode: () => messages.map((bytes) => codec.decode(bytes)),
    encode: () => values.map((value) => codec.encode(value)),
  };
  for (const direction of ['decode', 'encode'] as const) {
    const peer = program === undefined ? undefined : startPeer(program, [name, direction], input);
    await compare({
      title: `${name}, ${direction}: ${messages.length} messages of ${mean} bytes on average`,
      ours: inProcess('@x/v2g', work[direction], messages.length),
      peers: peer ? [{ contender: peer, target: 1 }] : [],
      rounds: 200,
      seconds: 0.003,
    });
    peer?.stop();
  }
}
