// Calls on loopback, with both ends in this process. XWIRE_CALLGEN323_FAST names a callgen323 to compare.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { notRun, report, scratchFolder } from '@x/bench';
import { play, type Environment } from '@x/call';
import { nodeEnvironment } from '@x/call/node';
import { createH323Endpoint, type H323Connection, type H323Endpoint } from '@x/h323';
import { bareCalls, recording, type Turn } from './bare-sockets.js';

const AT_ONCE = 32;
const BATCH = 1000;
const ROUNDS = 5;
const HEAP_CALLS = 20_000;
const IDLE_CALLS = 500;
const AUDIO_CALLS = 200;
const AUDIO_SECONDS = 5;
const CALLGEN_PORT = 11_719;

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc') as () => void;

async function memory(): Promise<{ heap: number; rss: number }> {
  await sleep(300);
  gc();
  gc();
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
  return { heap: heapUsed + arrayBuffers, rss };
}

async function createPair(environment: Environment): Promise<[H323Endpoint, H323Endpoint, string]> {
  const [caller, callee] = [
    createH323Endpoint({ environment }),
    createH323Endpoint({ environment }),
  ];
  callee.on('incoming', (call) => void call.answer());
  return [caller, callee, await callee.listen('h323:127.0.0.1:0')];
}

async function oneCall(caller: H323Endpoint, uri: string): Promise<void> {
  const call = caller.dial(uri);
  await call.established;
  if (!call.h323.fastStart) throw new Error('The call was not opened by fast start');
  call.hangUp();
}

/** Calls a second. */
async function rateOf(call: () => Promise<void>, count: number = BATCH): Promise<number> {
  let left = count;
  const start = performance.now();
  const work = async (): Promise<void> => {
    while (left-- > 0) await call();
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  return (count * 1000) / (performance.now() - start);
}

async function turnsOfOneCall(): Promise<Turn[]> {
  const turns: Turn[] = [];
  const [caller, callee, uri] = await createPair(recording(nodeEnvironment(), turns));
  await oneCall(caller, uri);
  while (callee.connections.size > 0) await sleep(5);
  await Promise.all([caller.close(), callee.close()]);
  return turns;
}

const [caller, callee, uri] = await createPair(nodeEnvironment());
const ours = (): Promise<void> => oneCall(caller, uri);

async function hold(count: number): Promise<H323Connection[]> {
  await rateOf(() => caller.dial(uri).established, count);
  return [...caller.connections, ...callee.connections];
}

async function clear(): Promise<void> {
  for (const call of caller.connections) call.hangUp();
  while (callee.connections.size > 0) await sleep(10);
}

async function idleCalls(): Promise<void> {
  await rateOf(ours, 200);
  const before = await memory();
  const legs = (await hold(IDLE_CALLS)).length;
  const after = await memory();
  const [heap, rss] = [
    (after.heap - before.heap) / legs / 1000,
    (after.rss - before.rss) / legs / 1000,
  ];
  report(
    'One end of an idle call',
    `${heap.toFixed(0)} kB of heap, ${rss.toFixed(0)} kB resident`,
    {
      text: 'under 100 kB',
      met: Math.max(heap, rss) < 100,
    },
  );
  await clear();
}

async function audio(): Promise<void> {
  const legs = await hold(AUDIO_CALLS);
  const samples = Int16Array.from({ length: 8000 * AUDIO_SECONDS }, (_, i) => 8000 * Math.sin(i));
  const [start, cpu] = [performance.now(), process.cpuUsage()];
  await Promise.all(legs.map((leg) => play(leg, samples)));
  const { user, system } = process.cpuUsage(cpu);
  const elapsed = performance.now() - start;
  await sleep(500);
  const total = (side: 'sent' | 'received'): number =>
    legs.reduce((sum, leg) => sum + leg.statistics().audio![side].frames, 0);
  const expected = 2 * AUDIO_CALLS * AUDIO_SECONDS * 50;
  const load = `${((user + system) / elapsed / 10).toFixed(0)}% of a core`;
  report(
    `${AUDIO_CALLS} two-way G.711 calls`,
    `${total('received')} of ${total('sent')} packets arrived in ${(elapsed / 1000).toFixed(1)} s, at ${load}`,
    { text: 'none lost', met: total('received') === expected },
  );
  await clear();
}

async function flatHeap(): Promise<void> {
  await rateOf(ours, 2 * BATCH);
  const before = await memory();
  await rateOf(ours, HEAP_CALLS);
  const growth = ((await memory()).heap - before.heap) / HEAP_CALLS;
  report(`Heap growth over ${HEAP_CALLS} calls`, `${growth.toFixed(1)} bytes a call`, {
    text: 'flat, under 50',
    met: growth < 50,
  });
}

async function callRate(): Promise<void> {
  const bare = await bareCalls(await turnsOfOneCall());
  const contenders = [ours, bare.withPorts, bare.signallingOnly];
  const best = contenders.map(() => 0);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, call] of contenders.entries()) best[i] = Math.max(best[i]!, await rateOf(call));
  }
  bare.close();
  const [rate = 0, withPorts = 0, signallingOnly = 0] = best;
  const against = (other: number): string =>
    `${other.toFixed(0)} a second; xwire is ${(rate / other).toFixed(2)}× that`;
  report('Fast-start calls set up and cleared', `${rate.toFixed(0)} a second`);
  report('  bare sockets, the same bytes and RTP ports', against(withPorts), {
    text: '0.2×',
    met: rate >= withPorts / 5,
  });
  report('  bare sockets, TCP alone', against(signallingOnly));

  const path = process.env.XWIRE_CALLGEN323_FAST;
  if (!path) {
    notRun('callgen323', 'XWIRE_CALLGEN323_FAST is not set');
    return;
  }
  const address = `127.0.0.1:${CALLGEN_PORT}`;
  const child = spawn(path, ['-l', '-n', '-i', address], {
    cwd: scratchFolder(),
    stdio: ['pipe', 'ignore', 'inherit'],
  });
  try {
    await once(child, 'spawn');
    await sleep(1000);
    const theirs = (): Promise<void> => oneCall(caller, `h323:${address}`);
    report('  callgen323 answering the same caller', against(await rateOf(theirs, BATCH / 2)));
  } finally {
    child.kill('SIGKILL');
  }
}

const parts = { idleCalls, audio, callRate, flatHeap };
const chosen = process.argv.slice(2);
for (const [name, part] of Object.entries(parts)) {
  if (chosen.length === 0 || chosen.includes(name)) await part();
}
await Promise.all([caller.close(), callee.close()]);
