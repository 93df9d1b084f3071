import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { concatSamples, resample, writeWav } from '@x/audio';
import { run, scratchFolder } from '@x/bench';
import { Simulation } from '@x/call/testing';
import { createWire, Line, type LineDevice } from '@x/lid';
import type { Case } from '../src/suite.js';

/** Everything that one end of a software line puts on the wire while `act` runs. */
async function tap(kind: LineDevice['kind'], act: (line: Line) => unknown): Promise<Int16Array> {
  const simulation = new Simulation();
  const { clock } = simulation;
  const wire = createWire({ clock });
  const frames: Int16Array[] = [];
  wire[kind === 'terminal' ? 'network' : 'terminal'].attach({
    report: () => undefined,
    exchange: (captured) => new Int16Array(frames[frames.push(captured) - 1]!.length),
  });
  act(new Line(wire[kind], { clock }));
  await simulation.advance(10_000);
  return concatSamples(frames);
}

export function* cases(): Generator<Case> {
  const set = 'a software line, tapped';
  yield {
    set,
    id: 'minimodem reads its caller ID',
    async run() {
      const file = join(scratchFolder(), 'ring.wav');
      const heard = await tap('terminal', (line) => {
        line.ring({ callerId: { type: 'callerId', number: '2025550143', name: 'XWIRE' } });
      });
      writeFileSync(file, writeWav(heard));
      assert.match(
        run('minimodem', ['--rx', '-q', '-f', file, 'callerid']),
        /202-555-0143.*XWIRE/s,
      );
    },
  };
  yield {
    set,
    id: 'multimon-ng reads its dialling',
    async run() {
      const heard = await tap('network', (line) => line.dialOut('555-0100#', { blind: true }));
      const input = resample(heard, 8000, 22_050);
      const digits = run('multimon-ng', ['-q', '-a', 'DTMF', '-t', 'raw', '-'], { input });
      assert.equal(digits.replace(/DTMF: |\n/g, ''), '5550100#');
    },
  };
  yield {
    set: 'iaxmodem on a serial port',
    id: 'gives caller ID, is answered and is hung up',
    run() {
      const script = join(import.meta.dirname, 'lid-iaxmodem.ts');
      const namespaces = ['--map-root-user', '--net', '--mount', '--pid', '--kill-child'];
      const node = [process.execPath, ...process.execArgv, script];
      run('unshare', [...namespaces, ...node], { timeout: 120_000, killSignal: 'SIGKILL' });
    },
  };
}
