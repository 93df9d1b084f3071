// JER beside the platform's JSON, which checks nothing, converts nothing and rounds big integers.
import { compile } from '@x/asn1';
import { compare, inProcess, readSchemaSet, readVectors } from '@x/bench';
import { jer } from '@x/jer';

const { encode, decode } = compile(readSchemaSet('its-cam-denm')).codec('CAM', jer);
const texts = readVectors('its-cam-denm').flatMap((vector) =>
  vector.type === 'CAM' ? (vector.jer ?? []) : [],
);
const values = texts.map((text) => decode(text));
const plain = texts.map((text): unknown => JSON.parse(text));

await compare({
  title: 'CAM from JSON',
  ours: inProcess('xwire', () => texts.map((text) => decode(text)), texts.length),
  peers: [
    {
      contender: inProcess(
        'JSON.parse',
        () => texts.map((text): unknown => JSON.parse(text)),
        texts.length,
      ),
    },
  ],
});
await compare({
  title: 'CAM to UTF-8 JSON',
  ours: inProcess('xwire', () => values.map((value) => Buffer.from(encode(value))), texts.length),
  peers: [
    {
      contender: inProcess(
        'JSON.stringify',
        () => plain.map((value) => Buffer.from(JSON.stringify(value))),
        texts.length,
      ),
    },
  ],
});
