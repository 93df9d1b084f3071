import * as audio from '@x/audio';
import { formats } from '@x/call';
import { Simulation } from '@x/call/testing';
import { expect, test } from 'vitest';
import { createLineEndpoint, Line, openVoiceModem } from '../src/index.js';
import { openSerialModem } from '../src/node.js';
import { ScriptedModem } from './scripted-modem.js';

async function open(replies = {}, options = {}, modem = new ScriptedModem(replies)) {
  const simulation = new Simulation();
  const { clock } = simulation;
  const device = await simulation.until(openVoiceModem(modem, { clock, ...options }));
  const setup = modem.commands.splice(0);
  const line = new Line(device, { clock });
  const play = async (samples: Int16Array) => {
    for (let at = 0; at < samples.length; at += 400) {
      modem.stream(audio.encodeUlaw(samples.subarray(at, at + 400)));
      await simulation.advance(50);
    }
  };
  const lift = async () => {
    line.setOffHook(true);
    await simulation.advance(10);
  };
  return { simulation, modem, line, setup, play, lift };
}

test('sets the modem up, and does without what is optional', async () => {
  const { setup } = await open({ 'AT+VIT=0': 'ERROR' }, { init: ['AT+GCI=B4'] });
  expect(setup.join(' ')).toBe(
    'ATE0V1Q0 ATH0 ATS0=0 AT+FCLASS=? AT+FCLASS=8 AT+VSM=? AT+VSM=131,8000 AT+VSD=128,0 AT+VIT=0 AT+VCID=1 AT+GCI=B4',
  );
});

test.each([
  ['128,"8-BIT LINEAR",8,0,(7200,8000,11025),(0),(0)', 128, [0xc0], 0x80],
  ['0,"SIGNED PCM",8,0,8000,0,0\r\n4,"G.711U",8,0,(7200),0,0', 0, [0x40], 0],
  ['129,"16-BIT LINEAR",16,0,(4000-11025),(0),(0)', 129, [0, 0x40], 0],
  ['1,"UNSIGNED PCM",8,0,8000,0,0\r\n5,"G.711A",8,0,8000,0,0', 5, [0xa5], 0xd5],
])('of %s it takes %d', async (offer, code, halfScale, silence) => {
  const { setup, line, modem, lift } = await open({ 'AT+VSM=?': `${offer}\r\nOK` });
  expect(setup).toContain(`AT+VSM=${code},8000`);
  await lift();
  modem.stream(Uint8Array.from(Array(160).fill(halfScale).flat()));
  expect([Math.round(line.levels.record), modem.audio[0]]).toEqual([expect.closeTo(0), silence]);
});

test.each([
  [{ 'AT+FCLASS=?': '0,1,1.0,80\r\nOK' }, {}, 'no voice mode: its classes are 0,1,1.0,80'],
  [{ 'AT+VSM=?': '129,"IMA ADPCM",4,0,8000,0,0\r\nOK' }, {}, 'it offers IMA ADPCM'],
  [{ ATE0V1Q0: '' }, {}, 'did not reply to ATE0V1Q0'],
  [{ 'AT+FCLASS=8': 'ERROR' }, {}, 'replied ERROR to AT+FCLASS=8'],
  [{}, { init: ['ATX3\rATD911'] }, 'not one AT command'],
])('says why modem %# cannot be used, and frees its stream', async (replies, options, message) => {
  const modem = new ScriptedModem(replies);
  await expect(open({}, options, modem)).rejects.toThrow(message);
  expect([modem.destroyed, modem.commands.includes('ATD911')]).toEqual([true, false]);
});

test('an incoming call has its caller, audio both ways, digits and an end', async () => {
  const { simulation, modem, line, play } = await open();
  const endpoint = createLineEndpoint({ environment: simulation.host('10.0.0.1'), lines: [line] });
  await endpoint.listen();
  const keys: string[] = [];
  endpoint.on('incoming', (call) => {
    call.on('input', (input) => keys.push(input.digit));
    void call.answer();
  });
  modem.say('\x10R\r\nRING\r\n');
  expect(line.ringCount).toBe(1);
  modem.say('\r\nDATE = 0315\r\nTIME = 1030\r\nNMBR = 2025550143\r\nNAME = OK\r\n');
  await simulation.advance(200);
  const [call] = endpoint.connections;
  expect(call).toMatchObject({
    phase: 'established',
    caller: { number: '2025550143', name: 'OK' },
  });

  void call.sendDigits('90');
  await play(audio.concatSamples([new Int16Array(4000), audio.generateDtmf('4#')]));
  expect(keys).toEqual(['4', '#']);
  expect(audio.detectDtmf(audio.decodeUlaw(Uint8Array.from(modem.audio)))).toBe('90');

  modem.say('\x10l');
  expect(call.end).toMatchObject({ cause: 16, by: 'remote' });
  await simulation.until(endpoint.close());
  expect(modem.commands).toEqual(['AT+VLS=1', 'AT+VTR', 'AT+VLS=0']);
  expect([modem.destroyed, simulation.leaks()]).toEqual([true, []]);
});

test('every byte crosses the shielding, both ways', async () => {
  const { modem, line, lift } = await open({}, { echoTail: 0 });
  await lift();
  // 0x7f is µ-law's second zero, which comes back as the first.
  const bytes = Uint8Array.from({ length: 320 }, (_, i) => (i === 0x7f ? 0x10 : i));
  const reader = line.openReader({ format: formats.pcmu });
  void line.openWriter({ format: formats.pcmu }).write(bytes);
  modem.say('\x10\x1a\x10u');
  modem.stream(bytes.subarray(2));
  expect(await reader.read(320)).toEqual(bytes.with(0, 0x10).with(1, 0x10));
  expect(modem.audio.slice(320)).toEqual([...bytes]);
});

test('dials in its audio, and hears busy', async () => {
  const { simulation, modem, line, play } = await open();
  const { dial, busy } = audio.tonePlan('us').tones;
  const result = line.dialOut('555');
  await simulation.advance(10);
  await play(audio.generateTone(dial, { duration: 1400 }));
  await play(audio.generateTone(busy, { duration: 1600 }));
  expect(await result).toBe('busy');
  expect(audio.detectDtmf(audio.decodeUlaw(Uint8Array.from(modem.audio)))).toBe('555');
  expect(modem.commands.at(-1)).toBe('AT+VLS=0');
});

test.each(['\x10\x03\r\nOK\r\n', 'noise\r\nOK\r\n'])(
  'flashes, when audio ends with %j',
  async (end) => {
    const { simulation, modem, line, lift } = await open();
    modem.endOfAudio = end;
    await lift();
    await simulation.until(line.flash(100));
    expect(modem.commands).toEqual(['AT+VLS=1', 'AT+VTR', 'AT+VTS={!,10}', 'AT+VTR']);
  },
);

test("can take digits from the modem's own detector", async () => {
  const { modem, line, lift, play } = await open({}, { detectsDigits: true });
  const digits: string[] = [];
  line.on('digit', (digit) => digits.push(digit));
  await lift();
  modem.say('\x10/\x105\x105\x10~\x10/\x105\x10~\x10#');
  await play(audio.generateDtmf('1'));
  expect(digits).toEqual(['5', '5', '#']);
});

test.each([
  [{ 'AT+VTR': 'ERROR' }, 'replied ERROR to AT+VTR, and a call needs duplex voice'],
  [{}, 'stopped sending audio'],
])('failure %# is reported, and frees the line', async (replies, message) => {
  const { simulation, modem, line } = await open(replies);
  const dialling = line.dialOut('1', { dialToneTimeout: 20_000 });
  await expect(simulation.until(dialling)).rejects.toThrow(message);
  expect([line.offHook, modem.commands.at(-1)]).toEqual([false, 'AT+VLS=0']);
});

test('a stream that closes is a line that has gone', async () => {
  const { simulation, modem, line, lift } = await open();
  await lift();
  modem.emit('error', new Error('unplugged'));
  expect([line.present, line.offHook, simulation.leaks()]).toEqual([false, false, []]);
});

test('a serial port that does not exist is named', async () => {
  await expect(openSerialModem('/nonexistent/tty')).rejects.toThrow('/nonexistent/tty: ');
});

test('a failed hang-up does not leave the next seizure off hook unknown', async () => {
  const { simulation, modem, line, lift } = await open({ 'AT+VLS=0': 'ERROR' });
  await lift();
  line.setOffHook(false);
  await lift();
  await simulation.advance(100);
  expect([line.offHook, modem.streaming, modem.commands.at(-1)]).toEqual([
    false,
    false,
    'AT+VLS=0',
  ]);
});
