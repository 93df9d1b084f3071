import { decodeUlaw, encodeUlaw, writeWav } from '@x/audio';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  causeOfReason,
  collectDigits,
  findStream,
  formats,
  negotiateFormats,
  patch,
  play,
  Playout,
  reasonOfCause,
  record,
} from '../src/index.js';
import { Simulation } from '../src/testing.js';
import { framesHeard, network, tone } from './network.js';

test('a recording is what was sent, however the network reorders it', async () => {
  const { simulation, connect } = network({ jitter: 25, reordering: 0.2, duplication: 0.2 });
  const { a, b } = await connect();
  const recording = record(b);
  await simulation.until(play(a, writeWav(tone(16_000))));
  await simulation.advance(300);
  a.hangUp();
  const [heard, sent] = [await simulation.until(recording), decodeUlaw(encodeUlaw(tone(16_000)))];
  expect(heard.subarray(-15_000)).toEqual(sent.subarray(-15_000));
});

test('a prompt interrupts an echo, on one line of timestamps', async () => {
  const { simulation, connect } = network();
  const { a, b } = await connect();
  patch(b, b);
  const frames: { timestamp: number; silent: boolean }[] = [];
  findStream(a, 'audio', 'receive')!.subscribe(({ timestamp, payload }) =>
    frames.push({ timestamp, silent: payload[5] === 255 && payload[6] === 255 }),
  );
  const speaking = play(a, tone(8000));
  await simulation.advance(300);
  await simulation.until(play(b, new Int16Array(1600)));
  await simulation.until(speaking);
  expect(frames.map(({ silent }) => Number(silent)).join('')).toMatch(/^0+1{10}0+$/);
  const steps = frames.slice(1).map(({ timestamp }, i) => timestamp - frames[i].timestamp);
  expect([Math.min(...steps), Math.max(...steps) < 480]).toEqual([160, true]);
});

test('a paused stream drops frames, and long frames are split', async () => {
  const { simulation, connect } = network();
  const { a, b } = await connect();
  const stream = findStream(a, 'audio', 'send')!;
  const writer = stream.claim();
  stream.pause();
  writer.write({ payload: new Uint8Array(160), timestamp: 0, marker: false });
  stream.resume();
  writer.write({ payload: new Uint8Array(1000), timestamp: 160, marker: false });
  await simulation.advance(50);
  expect(b.statistics().audio?.received).toEqual({ format: 'PCMU', frames: 3, bytes: 1000 });
  stream.close();
  expect([a.streams.length, a.bandwidth.used]).toEqual([1, 64_000]);
});

test('play stops with the call, and passes on the failure of its source', async () => {
  const { simulation, connect } = network();
  const { a, b } = await connect({}, { maxDuration: 1000 });
  const broken = () => {
    throw new Error('no disk');
  };
  await expect(simulation.until(play(a, broken))).rejects.toThrow('no disk');
  expect(await simulation.until(play(a, tone(100), { loop: true }))).toBe(false);
  expect(framesHeard(b)).toBeGreaterThan(40);
});

test('playout gives unbroken audio from uneven frames', () => {
  fc.assert(
    fc.property(
      fc.constantFrom(80, 160, 240),
      fc.constantFrom(80, 160, 240),
      fc.infiniteStream(fc.nat(25)),
      (frame, block, jitter) => {
        let now = 0;
        const playout = new Playout(formats.pcmu, { ...new Simulation().clock, now: () => now });
        const sent = encodeUlaw(tone(9600).map((sample, i) => sample + i));
        const arrivals = Array.from({ length: sent.length / frame }, (_, i) => ({
          at: (i * frame) / 8 + (i && jitter.next().value),
          timestamp: i * frame,
        }));
        const played: number[] = [];
        for (; now < 1500; now++) {
          for (const { at, timestamp } of arrivals) {
            if (at === now)
              playout.push({
                timestamp,
                marker: false,
                payload: sent.subarray(timestamp, timestamp + frame),
              });
          }
          if (now % (block / 8) === 0) played.push(...playout.read(block));
        }
        expect(played.join().includes(decodeUlaw(sent).subarray(480).join())).toBe(true);
      },
    ),
    { seed: 711, numRuns: 40 },
  );
});

test('limits refuse a call with their own reason', async () => {
  const { simulation, phone } = network();
  const outcome = async (callee: Parameters<typeof phone>[0], options = {}) => {
    const [alice, bob] = [await phone(), await phone(callee)];
    bob.on('incoming', (call) => void call.answer());
    const calls = [alice.dial(bob.uri, options), alice.dial(bob.uri, options)];
    await simulation.advance(1000);
    return calls.map((call) => call.end?.reason ?? call.phase);
  };
  expect(await outcome({ maxCalls: 1 })).toEqual(['established', 'congestion']);
  expect(await outcome({ bandwidth: 200_000 })).toEqual(['established', 'no-bandwidth']);
  expect(await outcome({ formats: [formats.l16] })).toEqual(['incompatible', 'incompatible']);
  expect(await outcome({}, { encryption: 'required' })).toEqual(['incompatible', 'incompatible']);
  expect(await outcome({}, { signal: AbortSignal.abort() })).toEqual(['cancelled', 'cancelled']);
});

test.each(['ref:10.0.0.1:9', 'ref:10.9.9.9:9', 'ref:nowhere.example'])(
  '%s is unreachable',
  async (uri) => {
    const { simulation, phone } = network();
    await expect(simulation.until((await phone()).dial(uri).established)).rejects.toThrow(
      /^The call ended: unreachable \(destination out of order\): E/,
    );
  },
);

test('a draining endpoint refuses new calls, and waits for the rest', async () => {
  const { simulation, connect } = network();
  const { alice, bob, a } = await connect({}, { maxDuration: 3000 });
  const closed = bob.close({ drain: 60_000 });
  expect((await simulation.until(alice.dial(bob.uri).ended)).cause).toBe(41);
  await simulation.until(closed, 4000);
  expect(a.end?.reason).toBe('duration-limit');
});

test('misuse and a call that ends under a request are told apart', async () => {
  const { simulation, connect } = network();
  const { a, b } = await connect();
  expect(() => a.alert()).toThrow('Only an incoming call');
  await expect(a.sendDigits('12x')).rejects.toThrow('"x" is not');
  await expect(a.sendDigits('1'.repeat(300))).rejects.toMatchObject({ reason: 'congestion' });
  const requests = Promise.allSettled([a.hold(), a.sendDigits('123')]);
  b.hangUp(31);
  expect(await simulation.until(requests)).toMatchObject(
    Array(2).fill({ reason: { end: { cause: 31 } } }),
  );
});

test('digit collection ends on its length or its timer', async () => {
  const { simulation, connect } = network();
  const { a, b } = await connect();
  void a.sendDigits('123');
  expect(await simulation.until(collectDigits(b, { maxDigits: 2 }))).toEqual({
    digits: '12',
    endedBy: 'length',
  });
  expect(await simulation.until(collectDigits(b))).toEqual({ digits: '3', endedBy: 'timeout' });
});

test('negotiation keeps the order of the first list, and what both can do', () => {
  const video = (parameters: Record<string, number>, bitRate: number) => ({
    ...formats.h263,
    parameters,
    bitRate,
  });
  expect(
    negotiateFormats(
      [formats.pcma, formats.l16, formats.pcmu],
      [{ ...formats.pcmu, name: 'pcmu' }, formats.l16Wide, formats.pcma],
    ),
  ).toEqual([formats.pcma, formats.pcmu]);
  expect(
    negotiateFormats([video({ QCIF: 1, CIF: 1 }, 5)], [video({ QCIF: 2, CIF4: 1 }, 3)]),
  ).toEqual([video({ QCIF: 2 }, 3)]);
  expect(negotiateFormats([video({ CIF: 1 }, 5)], [video({ QCIF: 1 }, 5)])).toEqual([]);
});

test('causes and reasons map both ways', () => {
  expect([1, 16, 17, 18, 34, 45, 99, 102].map(reasonOfCause)).toEqual([
    'not-found',
    'normal',
    'busy',
    'no-answer',
    'congestion',
    'congestion',
    'protocol-error',
    'timeout',
  ]);
  for (let cause = 0; cause < 128; cause++)
    expect(reasonOfCause(causeOfReason(reasonOfCause(cause)))).toBe(reasonOfCause(cause));
});
