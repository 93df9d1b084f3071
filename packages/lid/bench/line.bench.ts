// There is no peer: the figure is how many calls one core can carry.
import { compare, inProcess } from '@x/bench';
import { Line, type DeviceHost } from '@x/lid';

let seed = 1;
const noise = (): Int16Array =>
  new Int16Array(160).map(() => (seed = Math.imul(seed, 1664525) + 1013904223) >> 20);
const frames = Array.from({ length: 101 }, noise);

for (const echoTail of [0, 32, 128]) {
  let host!: DeviceHost;
  const line = new Line({
    kind: 'network',
    name: 'bench',
    present: true,
    echoTail,
    attach: (attached) => (host = attached),
    setOffHook: () => undefined,
    close: () => undefined,
  });
  let at = 0;
  const next = (): Int16Array => frames[at++ % frames.length]!;
  line.setOffHook(true);
  line.addSource(next);
  await compare({
    title: `20 ms of a line in a call, with an echo tail of ${echoTail} ms`,
    ours: inProcess('xwire', () => host.exchange(next())),
    peers: [],
  });
}
