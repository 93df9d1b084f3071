import * as audio from '@x/audio';
import { formats } from '@x/call';
import { Simulation } from '@x/call/testing';
import { describe, expect, test } from 'vitest';
import { createHandsetLine, createWire, Line, SoftwareExchange } from '../src/index.js';

const CALLER = { type: 'callerId', number: '2025550143', name: 'XWIRE' } as const;

function log(line: Line, ...names) {
  const seen: string[] = [];
  for (const name of names) line.on(name, (...args) => seen.push([name, ...args].join(' ')));
  return seen;
}

async function pair(options = {}, offHook = true) {
  const simulation = new Simulation();
  const ends = createHandsetLine({ clock: simulation.clock, ...options });
  ends.handset.setOffHook(offHook);
  await simulation.advance(100);
  return { simulation, ...ends };
}

describe('the hook', () => {
  test.each([
    ['a bounce', [10], []],
    ['lifting with bounces', [5, 5, 5, 5, 3000], ['hook true', 'hook false']],
    ['dial pulses', [500, 60, 40, 60, 3000], ['hook true', 'hook false']],
    ['a flash', [500, 100, 500], ['hook true', 'flash', 'hook false']],
    ['a flash that bounces', [500, 300, 5, 5, 500], ['hook true', 'flash', 'hook false']],
    ['two calls', [500, 1100, 500], ['hook true', 'hook false', 'hook true', 'hook false']],
  ])('%s', async (_, times, events) => {
    const { simulation, line, handset } = await pair({}, false);
    const seen = log(line, 'hook', 'flash');
    for (const [i, time] of [...times, 2000].entries()) {
      handset.setOffHook(i % 2 === 0);
      await simulation.advance(time);
    }
    expect(seen).toEqual(events);
  });

  test('hanging up during a flash stays hung up', async () => {
    const { simulation, line, handset } = await pair();
    void handset.flash();
    handset.setOffHook(false);
    await simulation.advance(2000);
    expect(line.offHook).toBe(false);
  });

  test('says what a line cannot do', async () => {
    const { line, handset } = await pair({}, false);
    expect(() => line.setOffHook(true)).toThrow('needs a network line');
    expect(() => line.ring({ cadence: [1000] })).toThrow('pairs of milliseconds');
    expect(() => (line.playVolume = NaN)).toThrow('decibels');
    await expect(handset.sendDigits('1')).rejects.toThrow('on hook');
    await expect(handset.dialOut('+44')).rejects.toThrow('international prefix');
    expect(handset.offHook).toBe(false);
  });
});

describe('ringing', () => {
  test.each([
    ['us', 2],
    ['gb', 4],
    ['jp', 4],
  ])('in %s, 11 s are %d rings, with caller ID after the first', async (country, rings) => {
    const { simulation, line, handset } = await pair({ country }, false);
    const seen = log(handset, 'ring', 'ringStop');
    handset.on('callerId', ({ name }) => seen.push(name!));
    line.ring({ callerId: CALLER });
    await simulation.advance(11_000);
    expect([seen.slice(0, 3), handset.ringCount]).toEqual([['ring 1', 'XWIRE', 'ring 2'], rings]);
    line.stopRinging();
    await simulation.advance(8000);
    expect([seen.at(-1), handset.ringing, handset.callerId]).toEqual([
      'ringStop',
      false,
      undefined,
    ]);
  });

  test('stops when the telephone is lifted', async () => {
    const { simulation, line, handset } = await pair({}, false);
    line.ring({ cadence: [500, 1000] });
    await simulation.advance(3200);
    expect(handset.ringCount).toBe(3);
    handset.setOffHook(true);
    await simulation.advance(100);
    expect([line.ringing, handset.ringing]).toEqual([false, false]);
  });

  test('the message lamp goes on and off', async () => {
    const { simulation, line, handset } = await pair({}, false);
    for (const waiting of [true, false]) {
      expect(await simulation.until(line.setMessageWaiting(waiting))).toBe(true);
      await simulation.advance(100);
      expect(handset.messageWaiting).toBe(waiting);
    }
  });

  test('call-waiting caller ID is acknowledged, and its acknowledgement is no digit', async () => {
    const { simulation, line, handset } = await pair({ echoLoss: 12 });
    const digits = log(line, 'digit');
    const callers: unknown[] = [];
    handset.on('callerId', ({ name }, waiting) => callers.push([name, waiting]));
    expect(await simulation.until(line.sendCallWaiting(CALLER))).toBe(true);
    await simulation.advance(1500);
    expect([callers, digits]).toEqual([[['XWIRE', true]], []]);

    handset.playVolume = -Infinity;
    expect(await simulation.until(line.sendCallWaiting(CALLER))).toBe(false);
    expect(callers).toHaveLength(1);
  });
});

describe('audio', () => {
  test('volumes change the levels, and voice is noticed', async () => {
    const { simulation, line, handset } = await pair();
    const seen = log(line, 'voice');
    [handset.playVolume, line.recordVolume] = [-6, 2];
    const playing = handset.playTone(audio.singleTone(1000, { level: -10 }));
    await simulation.advance(200);
    expect([handset.levels.play, line.levels.record].map(Math.round)).toEqual([-16, -14]);
    handset.stopTone();
    expect(await playing).toBe(false);
    await simulation.advance(500);
    expect(seen).toEqual(['voice true', 'voice false']);
  });

  test('echo is cancelled, and an echoed digit is not a digit', async () => {
    const { simulation, line } = await pair({ echoLoss: 8 });
    const digits = log(line, 'digit');
    line.echoLevel = 'off';
    await simulation.until(line.sendDigits('123'));
    let seed = 1;
    line.addSource((count) =>
      new Int16Array(count).map(() => (seed = Math.imul(seed, 69069) + 1) >> 19),
    );
    await simulation.advance(500);
    const uncancelled = line.levels.record;
    line.echoLevel = 'low';
    await simulation.advance(2000);
    expect(uncancelled - line.levels.record).toBeGreaterThan(25);
    expect(digits).toEqual([]);
  });

  test('waits end with a digit, the time, an abort, or the line', async () => {
    const { simulation, line, handset } = await pair();
    void handset.sendDigits('7');
    expect(await simulation.until(line.waitForDigit())).toBe('7');
    expect(await simulation.until(line.waitForTone(['cng']))).toBeUndefined();
    await expect(line.waitForDigit({ signal: AbortSignal.abort('no') })).rejects.toBe('no');
    const waiting = line.waitForDigit();
    await handset.close();
    await expect(waiting).rejects.toThrow('not connected');
    expect([line.present, line.offHook, simulation.leaks()]).toEqual([false, false, []]);
  });

  test('blocks of any length go in, and frames of one length come out, bit for bit', async () => {
    const { simulation, line, handset } = await pair();
    const sent = audio.encodeAlaw(audio.generateDtmf('123456', { gap: 0 }));
    const linear = audio.encodeLinear(audio.decodeAlaw(sent), 'big');
    const reader = line.openReader({ format: formats.pcma, frameSize: 240 });
    const frames: Uint8Array[] = [];
    const reading = (async () => {
      for await (const frame of reader) frames.push(frame);
    })();
    const writer = handset.openWriter();
    const start = simulation.clock.now();
    for (let at = 0; at < linear.length; at += 333) {
      await simulation.until(writer.write(linear.subarray(at, at + 333)));
    }
    expect(simulation.clock.now() - start).toBeGreaterThan(500);
    expect(await simulation.until(writer.drain())).toBe(true);
    handset.setOffHook(false);
    await simulation.until(reading);
    expect(new Set(frames.slice(0, -1).map(({ length }) => length))).toEqual(new Set([240]));
    expect(Buffer.concat(frames).includes(Buffer.from(sent))).toBe(true);
    expect(await writer.write(linear)).toBe(false);
  });

  test('wideband formats are resampled, and an unread backlog is bounded', async () => {
    const { simulation, line, handset } = await pair();
    const reader = line.openReader({ format: formats.g722 });
    await simulation.advance(3000);
    const wide = audio.generateDtmf('42', { sampleRate: 16_000 });
    void handset.openWriter({ format: formats.l16Wide }).write(audio.encodeLinear(wide, 'big'));
    await simulation.advance(1000);
    const block = await reader.read(16_000);
    expect(reader.dropped).toBe(16_000);
    expect(audio.detectDtmf(new audio.G722Decoder().decode(block!), { sampleRate: 16_000 })).toBe(
      '42',
    );
    expect(() => line.openReader({ frameSize: 3 })).toThrow('whole samples');
    expect(() => line.openWriter({ format: formats.h263 })).toThrow('not H263');
  });
});

describe('dialOut', () => {
  test.each(['us', 'gb', 'de', 'fr', 'it', 'au', 'jp'])(
    'reports each outcome in %s',
    async (country) => {
      const simulation = new Simulation();
      const environment = simulation.host('10.0.0.1');
      const exchange = new SoftwareExchange({ environment, country, supervision: false });
      const [a, b] = ['11', '22'].map((number) => exchange.addLine(number));
      expect(await simulation.until(a.dialOut('11'))).toBe('busy');
      expect(await simulation.until(a.dialOut('9'))).toBe(country === 'jp' ? 'busy' : 'congestion');
      expect(await simulation.until(a.dialOut('(2) 2'))).toBe('ringing');
      expect(await simulation.until(a.waitForAnswer({ timeout: 20_000 }))).toBe('no-answer');
      expect(a.offHook).toBe(false);

      await simulation.until(() => !b.ringing);
      expect(await simulation.until(a.dialOut('22'))).toBe('ringing');
      b.setOffHook(true);
      expect(await simulation.until(a.waitForAnswer())).toBe('answered');
      const gone = log(a, 'disconnect');
      b.setOffHook(false);
      await simulation.advance(4000);
      expect(gone).toEqual(['disconnect tone']);
    },
    30_000,
  );

  test('takes a voice for an answer, where none is signalled', async () => {
    const { simulation, line, handset } = await pair({ supervision: false }, false);
    line.on('hook', () => void line.playTone('dial'));
    const hello = {
      segments: [
        { frequencies: [], duration: 500 },
        { frequencies: [200, 600, 1800], duration: 400 },
      ],
    };
    line.on('digit', () => void line.playTone(hello));
    expect(await simulation.until(handset.dialOut('1'))).toBe('answered');
  });

  test('needs dial tone unless blind, and knows W and !', async () => {
    const { simulation, line, handset } = await pair({}, false);
    const seen = log(line, 'flash');
    line.on('digit', (digit) => seen.push(digit));
    expect(await simulation.until(handset.dialOut('1'))).toBe('no-dial-tone');
    expect(await simulation.until(handset.dialOut('9W1!2', { blind: true }))).toBe('no-answer');
    expect(seen).toEqual(['9', '1', 'flash', '2']);
  });

  test('hangs up when aborted, and does not seize a ringing line', async () => {
    const simulation = new Simulation();
    const { clock } = simulation;
    const wire = createWire({ clock });
    const [line, handset] = [new Line(wire.terminal, { clock }), new Line(wire.network, { clock })];
    const abort = new AbortController();
    const dialling = handset.dialOut('1', { signal: abort.signal });
    abort.abort('enough');
    await expect(dialling).rejects.toBe('enough');
    expect(handset.offHook).toBe(false);
    await simulation.advance(3000);
    line.ring();
    await simulation.advance(100);
    await expect(handset.dialOut('1')).rejects.toThrow('coming in');
  });
});
