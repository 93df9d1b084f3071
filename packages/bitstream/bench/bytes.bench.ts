// The portable reader and hex functions beside Node's Buffer, which is native and knows only bytes.
import { compare, inProcess } from '@x/bench';
import { BitReader, toHex } from '@x/bitstream';

const buffer = Buffer.from(Array.from({ length: 200 }, (_, i) => i * 7));

function withReader(): number {
  const reader = new BitReader(buffer);
  let sum = 0;
  while (reader.remainingBits > 0) sum += reader.readUint16();
  return sum;
}

function withBuffer(): number {
  let sum = 0;
  for (let offset = 0; offset < buffer.length; offset += 2) sum += buffer.readUInt16BE(offset);
  return sum;
}

await compare({
  title: 'Reading a 16-bit field',
  ours: inProcess('BitReader', withReader, 100),
  peers: [{ contender: inProcess('Buffer', withBuffer, 100) }],
});
await compare({
  title: '200 bytes to hex',
  ours: inProcess('toHex', () => toHex(buffer)),
  peers: [{ contender: inProcess('Buffer', () => buffer.toString('hex')) }],
});
