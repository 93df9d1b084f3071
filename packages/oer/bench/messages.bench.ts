// OER and COER beside this project's UPER on the same values.
import { compile, type BinaryRules } from '@x/asn1';
import { compare, inProcess, readSchemaSet, readVectors, type Contender } from '@x/bench';
import { fromHex } from '@x/bitstream';
import { coer, oer } from '@x/oer';
import { uper } from '@x/per';

const schema = compile(readSchemaSet('its-cam-denm'));
const values = readVectors('its-cam-denm').flatMap(({ type, encodings }) =>
  type === 'CAM' && encodings.uper
    ? [schema.codec(type, uper).decode(fromHex(encodings.uper))]
    : [],
);

function contenders(rules: BinaryRules): Record<'decode' | 'encode', Contender> {
  const { decode, encode } = schema.codec('CAM', rules);
  const messages = values.map((value) => encode(value).slice());
  const mean = Math.round(messages.reduce((sum, { length }) => sum + length, 0) / values.length);
  const over = <T>(inputs: T[], work: (input: T) => unknown): Contender => {
    const all = (): unknown => {
      let last: unknown;
      for (const input of inputs) last = work(input);
      return last;
    };
    return inProcess(`${rules.name}, ${mean} bytes`, all, inputs.length);
  };
  return { decode: over(messages, decode), encode: over(values, encode) };
}

const packed = contenders(uper);
for (const rules of [oer, coer]) {
  const ours = contenders(rules);
  for (const operation of ['decode', 'encode'] as const) {
    await compare({
      title: `CAM ${operation}, ${values.length} messages`,
      ours: ours[operation],
      peers: [{ contender: packed[operation], target: 1 }],
    });
  }
}
