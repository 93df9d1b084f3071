// Run by lid.suite.ts, in a network namespace that has only loopback: iaxmodem binds every address.
// It has no voice mode, so this goes as far as set-up, caller ID, ringing and the hook.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { run, scratchFolder } from '@x/bench';
import { nodeEnvironment } from '@x/call/node';
import { createLineEndpoint, Line } from '@x/lid';
import { openSerialModem } from '@x/lid/node';

const MODEM_PORT = 4570;
const [NEW, HANGUP, REJECT, ANSWER] = ['6.1', '6.5', '6.6', '4.4'];

async function until(condition: () => unknown, what: string): Promise<void> {
  for (let waited = 0; !condition(); waited += 20) {
    assert.ok(waited < 30_000, `still waiting for ${what}`);
    await sleep(20);
  }
}

/** RFC 5456: a full frame that begins a call from 2025550143, in linear audio. */
function newCall(callNumber: number): Buffer {
  const element = (type: number, value: Buffer): number[] => [type, value.length, ...value];
  return Buffer.from([
    ...[0x80, callNumber, 0, 0, 0, 0, 0, 3, 0, 0, ...NEW.split('.').map(Number)],
    ...element(11, Buffer.of(0, 2)),
    ...element(2, Buffer.from('2025550143')),
    ...element(4, Buffer.from('XWIRE TEST')),
    ...element(8, Buffer.of(0, 0, 0, 0x40)),
    ...element(9, Buffer.of(0, 0, 0, 0x40)),
  ]);
}

const folder = scratchFolder();
const tty = join(folder, 'tty');
const settings = {
  device: tty,
  owner: 'root:root',
  mode: 600,
  port: MODEM_PORT,
  refresh: 0,
  server: '127.0.0.1',
  codec: 'slinear',
};
writeFileSync(
  join(folder, 'test'),
  Object.entries(settings)
    .map(([name, value]) => `${name} ${value}\n`)
    .join(''),
);
run('ip', ['link', 'set', 'lo', 'up']);
run('mount', ['--bind', folder, '/etc/iaxmodem']);
const modem = spawn('iaxmodem', ['test'], { stdio: 'ignore' });
const socket = createSocket('udp4').bind(0, '127.0.0.1');
const received = new Set<string>();
socket.on('message', (frame) => frame[0]! & 0x80 && received.add(`${frame[10]!}.${frame[11]!}`));

try {
  await until(() => existsSync(tty), 'the pseudo-terminal');
  await assert.rejects(openSerialModem(tty), /no voice mode: its classes are 0,1,1\.0/);
  const line = new Line(await openSerialModem(tty, { voice: false }));
  const endpoint = createLineEndpoint({ environment: nodeEnvironment(), lines: [line] });
  endpoint.on('incoming', (call) => void call.answer());
  await endpoint.listen();

  // It refuses calls for some seconds after an AT command.
  for (let attempt = 1; endpoint.connections.size === 0; attempt++) {
    assert.ok(attempt < 30, 'iaxmodem refuses every call');
    await sleep(1000);
    socket.send(newCall(attempt), MODEM_PORT, '127.0.0.1');
    await until(() => received.delete(REJECT) || endpoint.connections.size > 0, 'a call');
  }
  const [call] = endpoint.connections;
  assert.deepEqual(call!.caller, { number: '2025550143', name: 'XWIRE TEST' });
  await until(() => received.has(ANSWER), 'the answer');
  assert.ok(!received.has(HANGUP));
  await endpoint.close();
  await until(() => received.has(HANGUP), 'the hang-up');
} finally {
  socket.close();
  modem.kill();
  await once(modem, 'exit');
}
