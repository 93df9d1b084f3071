// Pipes an encoder into a decoder, with values that never repeat, and weighs what stays alive.
import assert from 'node:assert/strict';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { report } from '@x/bench';
import { createExi } from '@x/exi';

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc') as () => void;

function liveMegabytes(): number {
  collect();
  collect();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 1e6;
}

const RECORDS = 2_000_000;
const exi = createExi({ valuePartitionCapacity: 1000 });
let decoded = 0;
let bytes = 0;
const decoder = exi.createDecoder({ characters: () => decoded++ });
const encoder = exi.createEncoder({
  output(chunk) {
    bytes += chunk.length;
    decoder.write(chunk);
  },
});
const record = { namespace: '', localName: 'record' };
let early = 0;
encoder.startElement({ namespace: '', localName: 'log' });
for (let i = 0; i < RECORDS; i++) {
  encoder.startElement(record);
  encoder.characters(`This is the text of record number ${i} in the log`);
  encoder.endElement();
  if (i === RECORDS / 20) early = liveMegabytes();
}
const late = liveMegabytes();
encoder.endElement();
encoder.end();
decoder.end();
assert.equal(decoded, RECORDS);
report(
  `Live memory in a stream of ${(bytes / 1e6).toFixed(0)} MB`,
  `${early.toFixed(1)} MB after a twentieth, ${late.toFixed(1)} MB at the end`,
  { text: 'no growth', met: late - early < 1 },
);
