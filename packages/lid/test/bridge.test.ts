import { concatSamples, detectDtmf, generateTone, signalLevel, singleTone } from '@x/audio';
import { bridge, onwardOptions } from '@x/call';
import { Simulation } from '@x/call/testing';
import { expect, test } from 'vitest';
import { createHandsetLine, createLineEndpoint, type Line } from '../src/index.js';

async function office() {
  const simulation = new Simulation();
  const [desk, lab] = ['desk', 'lab'].map((name) =>
    createHandsetLine({ clock: simulation.clock, name, country: 'de', modulation: 'v23' }),
  );
  const endpoint = createLineEndpoint({
    environment: simulation.host('10.0.0.1'),
    lines: [lab.line],
  });
  endpoint.addLine(desk.line, { number: '+49 30 201', name: 'Zoë 東\r\n' });
  endpoint.on('incoming', (call) => {
    const uri = call.called.number === '202' ? 'line:lab' : 'line:nowhere';
    bridge(call, endpoint.dial(uri, onwardOptions(call)));
  });
  await endpoint.listen();
  return { simulation, endpoint, desk: desk.handset, lab: lab.handset };
}

async function heardDuring(simulation: Simulation, line: Line, work: Promise<unknown>) {
  const frames: Int16Array[] = [];
  const stop = line.on('audio', (frame) => frames.push(frame));
  await simulation.until(work);
  await simulation.advance(1000);
  stop();
  return concatSamples(frames);
}

test('one dials, the other rings with caller ID and answers, audio and digits cross, both hang up', async () => {
  const { simulation, endpoint, desk, lab } = await office();
  expect(await simulation.until(desk.dialOut('202'))).toBe('ringing');
  expect([lab.ringing, lab.ringCount]).toEqual([true, 1]);
  expect(lab.callerId).toMatchObject({ number: '4930201', name: 'Zoe ???' });

  const answer = desk.waitForAnswer();
  lab.setOffHook(true);
  expect(await simulation.until(answer)).toBe('answered');

  const tone = singleTone(1000, { duration: 1000, level: -20 });
  for (const [from, to] of [
    [desk, lab],
    [lab, desk],
  ]) {
    await simulation.advance(500);
    const sound = await heardDuring(simulation, to, from.playTone(tone));
    expect(signalLevel(sound.subarray(4000, 8000))).toBeCloseTo(signalLevel(generateTone(tone)), 0);
    expect(detectDtmf(await heardDuring(simulation, to, from.sendDigits('119*#D')))).toBe('119*#D');
  }

  const calls = [...endpoint.connections];
  desk.setOffHook(false);
  expect(await simulation.until(lab.waitForTone(['busy']))).toBe('busy');
  lab.setOffHook(false);
  expect(calls.map(({ end }) => [end?.cause, end?.by])).toEqual([
    [16, 'remote'],
    [16, 'local'],
  ]);
  await endpoint.close();
  expect(simulation.leaks()).toEqual([]);
});

test('a telephone in use is busy, and a wrong number gives congestion', async () => {
  const { simulation, desk, lab } = await office();
  lab.setOffHook(true);
  expect(await simulation.until(desk.dialOut('202#'))).toBe('busy');
  expect(await simulation.until(desk.dialOut('9#'))).toBe('congestion');
});

test.each([
  ['line:attic', {}, 'not-found'],
  ['line:*/1', {}, 'unreachable'],
  ['line:lab', { encryption: 'required' }, 'incompatible'],
])('%s with %j ends as %s, and leaves the line free', async (uri, options, reason) => {
  const { simulation, endpoint, lab } = await office();
  expect(await simulation.until(endpoint.dial(uri, options).ended)).toMatchObject({ reason });
  endpoint.dial('line:lab', { caller: { number: '7', restricted: true } });
  const caller = await simulation.until(() => lab.callerId);
  expect([caller.number, caller.numberAbsent]).toEqual([undefined, 'private']);
});

test('pulling the plug ends the call', async () => {
  const { simulation, endpoint, lab } = await office();
  const call = endpoint.dial('line:lab');
  await simulation.advance(500);
  await lab.close();
  expect(call.end?.reason).toBe('connection-lost');
});
