import { compile } from '@x/asn1';
import { scaling } from '@x/bench';
import { uper } from '@x/per';

const text = `M DEFINITIONS AUTOMATIC TAGS ::= BEGIN
  T ::= SEQUENCE { flag BOOLEAN, ..., items SEQUENCE OF SEQUENCE { id INTEGER (0..999999), name IA5String } }
END`;
const { encode, decode } = compile([{ name: 'm.asn', text }]).codec('T', uper);
const valueOf = (count: number): unknown => ({
  flag: true,
  items: Array.from({ length: count }, (_, id) => ({ id, name: `item ${id}` })),
});

await scaling('Encoding 2,000 items in a fragmented open type', (times) => {
  const value = valueOf(2000 * times);
  return () => encode(value);
});
await scaling('Decoding them', (times) => {
  const bytes = encode(valueOf(2000 * times));
  return () => decode(bytes);
});
