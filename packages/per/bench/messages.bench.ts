// Decoding and encoding beside Erlang's asn1ct and asn1c. Arguments, if any, choose workloads.
import { compile } from '@x/asn1';
import {
  compare,
  inProcess,
  readCapturedPdus,
  readSchemaSet,
  readVectors,
  startAsn1c,
  startErlang,
  type CodecPeer,
  type Message,
} from '@x/bench';
import { fromHex } from '@x/bitstream';
import { aper, uper } from '@x/per';

function vectors(set: string, rules: string, type?: string): Message[] {
  return readVectors(set).flatMap((vector) => {
    const hex = vector.encodings[rules];
    return hex === undefined || (type ?? vector.type) !== vector.type
      ? []
      : [{ type: vector.type, hex }];
  });
}

const workloads = [
  { title: 'H.323', set: 'h323', rules: 'aper', all: readCapturedPdus('h323-pdus.jsonl') },
  { title: 'CAM', set: 'its-cam-denm', rules: 'uper', all: vectors('its-cam-denm', 'uper', 'CAM') },
  { title: 'LTE RRC', set: 'lte-rrc', rules: 'uper', all: vectors('lte-rrc', 'uper') },
  { title: 'S1AP', set: 's1ap', rules: 'aper', all: vectors('s1ap', 'aper') },
] as const;

const chosen = process.argv.slice(2);
for (const { title, set, rules, all } of workloads) {
  if (chosen.length > 0 && !chosen.includes(set)) continue;
  const erlang = await startErlang(set, rules, all);
  const messages = erlang?.messages ?? all;
  const asn1c = title === 'CAM' ? await startAsn1c(set, 'uper', messages) : undefined;
  if (asn1c && asn1c.messages.length !== messages.length)
    throw new Error('asn1c refuses messages that the others time');
  const peers = (
    [
      [erlang, 2],
      [asn1c, 4],
    ] as const
  ).filter((peer): peer is typeof peer & [CodecPeer, number] => peer[0] !== undefined);

  const schema = compile(readSchemaSet(set));
  const inputs = messages.map(({ type, hex }) => {
    const codec = schema.codec(type, rules === 'aper' ? aper : uper);
    const bytes = fromHex(hex);
    return { codec, bytes, value: codec.decode(bytes) };
  });
  const mean = Math.round(inputs.reduce((sum, { bytes }) => sum + bytes.length, 0) / inputs.length);
  let last: unknown;
  const work = {
    decode() {
      for (const { codec, bytes } of inputs) last = codec.decode(bytes);
      return last;
    },
    encode() {
      for (const { codec, value } of inputs) last = codec.encode(value);
      return last;
    },
  };
  for (const operation of ['decode', 'encode'] as const) {
    const ours = inProcess('xwire', () => work[operation](), inputs.length);
    // Thousands of generated functions each need many calls before V8 optimises them.
    await ours.measure(15);
    await compare({
      title: `${title} ${operation}, ${messages.length} of ${all.length} messages, ${mean} bytes on average`,
      ours,
      peers: peers.map(([peer, target]) => ({ contender: peer[operation], target })),
    });
  }
  for (const [peer] of peers) peer.close();
}
