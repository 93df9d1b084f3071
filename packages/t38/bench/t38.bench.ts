// The corpus's IFP vectors beside Erlang's asn1ct, and what a relay costs for each packet.
import { compare, inProcess, readVectors, report, startErlang } from '@x/bench';
import { fromHex } from '@x/bitstream';
import { decodeIfp, decodeUdptl, encodeIfp, UdptlReceiver, UdptlSender } from '@x/t38';

const all = readVectors('t38').flatMap(({ type, encodings: { aper } }) =>
  type === 'IFPPacket' && aper !== undefined ? [{ type, hex: aper }] : [],
);
const erlang = await startErlang('t38', 'aper', all);
const packets = (erlang?.messages ?? all).map(({ hex }) => fromHex(hex));
const values = packets.map((bytes) => decodeIfp(bytes));
const work = {
  decode: () => packets.map((bytes) => decodeIfp(bytes)),
  encode: () => values.map((value) => encodeIfp(value)),
};
for (const operation of ['decode', 'encode'] as const) {
  await compare({
    title: `IFP, ${operation} (${packets.length} packets)`,
    ours: inProcess('xwire', work[operation], packets.length),
    peers: erlang ? [{ contender: erlang[operation] }] : [],
  });
}
erlang?.close();

const field = { 'field-type': 't4-non-ecm-data', 'field-data': new Uint8Array(54) } as const;
const image = encodeIfp(
  { 'type-of-msg': { 't30-data': 'v17-14400' }, 'data-field': [field] },
  1998,
);
const [sender, receiver] = [new UdptlSender(), new UdptlReceiver()];
const relay = inProcess('xwire', () =>
  receiver
    .receive(decodeUdptl(sender.wrap(image)), 0)
    .map(({ payload }) => encodeIfp(decodeIfp(payload, 1998))),
);
const times = [];
for (let round = 0; round < 10; round++) times.push(await relay.measure(0.2));
report(
  '30 ms of image wrapped with three repeats, unwrapped and converted',
  `${(Math.min(...times) / 1000).toFixed(2)} µs`,
);
