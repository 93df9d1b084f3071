// The recorded H.323 messages. The yardstick is a copy of their bytes, not another codec.
import { compare, corpusPath, inProcess, readJsonLines } from '@x/bench';
import { fromHex } from '@x/bitstream';
import { decodeQ931, encodeQ931 } from '@x/q931';

const options = { dialect: 'h225' } as const;
const recorded = readJsonLines<{ kind: string; hex: string }>(
  corpusPath('captures', 'h323-pdus.jsonl'),
)
  .filter(({ kind }) => kind === 'q931')
  .map(({ hex }) => fromHex(hex));
const messages = recorded.map((bytes) => decodeQ931(bytes, options));
const { length } = recorded;
const peers = [
  {
    contender: inProcess('copying its bytes', () => recorded.map((bytes) => bytes.slice()), length),
  },
];

await compare({
  title: `Decode one of ${length} recorded messages`,
  ours: inProcess('@x/q931', () => recorded.map((bytes) => decodeQ931(bytes, options)), length),
  peers,
});
await compare({
  title: 'Encode one',
  ours: inProcess('@x/q931', () => messages.map((message) => encodeQ931(message, options)), length),
  peers,
});
