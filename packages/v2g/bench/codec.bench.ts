// Both codecs take the same captured messages in turn, between bytes and a whole message value.
//
// XWIRE_LIBCBV2G names a program linked with libcbv2g. It is run as `PROGRAM SET decode|encode
// SECONDS` with one hex message a line on its standard input, checks that each comes back the
// same, and prints the mean nanoseconds for one.
import assert from 'node:assert/strict';
import { compare, corpusPath, inProcess, notRun, readJsonLines, run } from '@x/bench';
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
    const measure = (seconds: number): number =>
      Number(run(program!, [name, direction, String(Math.min(seconds, 0.02))], { input }));
    const ours = inProcess('@x/v2g', work[direction], messages.length);
    await compare({
      title: `${name}, ${direction}: ${messages.length} messages of ${mean} bytes on average`,
      // Starting the peer forks this process, after which its first write to each page is a fault.
      ours: {
        name: ours.name,
        measure: async (seconds) => Math.min(await ours.measure(0.02), await ours.measure(seconds)),
      },
      peers: program === undefined ? [] : [{ contender: { name: 'libcbv2g', measure }, target: 1 }],
      rounds: 25,
      seconds: 0.003,
    });
  }
}
