// How long the largest schema takes from text to a first decoded message.
import { readSchemaSet, readVectors, report } from '@x/bench';
import { fromHex } from '@x/bitstream';

const files = readSchemaSet('nr-rrc');
const { type, encodings } = readVectors('nr-rrc').find(
  (vector) => vector.type === 'DL-DCCH-Message',
)!;

const start = performance.now();
const [{ compile }, { uper }] = await Promise.all([import('@x/asn1'), import('@x/per')]);
const schema = compile(files);
const compiled = performance.now();
schema.codec(type, uper).decode(fromHex(encodings.uper!));
const total = performance.now() - start;

report(
  'NR RRC, from importing the packages to a first message',
  `${total.toFixed(0)} ms, of which ${(compiled - start).toFixed(0)} ms to import and compile`,
  { text: 'under 2 s', met: total < 2000 },
);
