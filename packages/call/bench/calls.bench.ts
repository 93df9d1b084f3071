// What the call model itself costs, with the reference protocol on loopback sockets.
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { report } from '@x/bench';
import { formats, play, type Connection } from '@x/call';
import { nodeEnvironment } from '@x/call/node';
import { createReferenceEndpoint } from '@x/call/testing';

const CALLS = 200;
const SECONDS = 5;
const CHURN = 3000;

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc') as () => void;

async function memory(): Promise<number> {
  for (let i = 0; i < 3; i++) {
    await sleep(50);
    collect();
  }
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

const options = { environment: nodeEnvironment(), formats: [formats.pcmu] };
const [caller, callee] = [createReferenceEndpoint(options), createReferenceEndpoint(options)];
const uri = await callee.listen();
callee.on('incoming', (call) => void call.answer());

async function connect(): Promise<Connection> {
  const call = caller.dial(uri);
  await call.established;
  return call;
}

async function churn(count: number): Promise<number> {
  for (let i = 0; i < count; i++) (await connect()).hangUp();
  return memory();
}

const warm = await churn(CHURN / 3);
const growth = ((await churn(CHURN)) - warm) / CHURN;
report(`Memory kept after each of ${CHURN} calls`, `${growth.toFixed(0)} bytes`);

const empty = await memory();
for (let i = 0; i < CALLS; i++) await connect();
const idle = ((await memory()) - empty) / (2 * CALLS) / 1000;
report('An idle leg with its sockets, in the heap and buffers', `${idle.toFixed(1)} kB`, {
  text: 'under 100 kB',
  met: idle < 100,
});

const legs = [...caller.connections, ...callee.connections];
const audio = new Int16Array(8000 * SECONDS).map((_, i) => 8000 * Math.sin(i / 3));
const [start, processor] = [performance.now(), process.cpuUsage()];
await Promise.all(legs.map((leg) => play(leg, audio)));
const { user, system } = process.cpuUsage(processor);
const elapsed = performance.now() - start;
await sleep(500);
const lost = legs.reduce(
  (sum, leg) => sum + 50 * SECONDS - (leg.statistics().audio?.received.frames ?? 0),
  0,
);
report(
  `${CALLS} two-way G.711 calls for ${SECONDS} s, both ends in this process`,
  `${lost} of ${legs.length * 50 * SECONDS} packets lost in ${(elapsed / 1000).toFixed(2)} s, on ${((user + system) / 10 / elapsed).toFixed(0)}% of a core`,
  { text: 'none lost', met: lost === 0 },
);
await Promise.all([caller.close(), callee.close()]);
