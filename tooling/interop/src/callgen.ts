// H323Plus, through callgen323. Each side plays its own DTMF tone, which the other's recording must have.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { detectDtmf, generateDtmf, readWav, writeWav } from '@x/audio';
import { scratchFolder } from '@x/bench';
import { findStream, play, record } from '@x/call';
import type { H323Connection } from '@x/h323';
import { checkCleared, checkMode, MODES, nextPort, PEER_HOST, withEndpoint } from './h323.js';
import { until, withProgram, type Program, type Trial } from './peer.js';

const [OURS, THEIRS] = ['5', '8'];

const tones = (digit: string): Int16Array =>
  generateDtmf(digit.repeat(4), { duration: 150, gap: 100 });
const digitsIn = (samples: Int16Array): string => [...new Set(detectDtmf(samples))].join('');

/** Runs callgen323 with no gatekeeper, and gives the digits in the audio that it recorded. */
async function callgen(
  path: string,
  args: string[],
  use: (program: Program, port: number) => Promise<void>,
): Promise<string> {
  const [port, inbox, message] = [nextPort(), scratchFolder(), join(scratchFolder(), 'out.wav')];
  writeFileSync(message, writeWav(tones(THEIRS)));
  const common = ['-n', '-i', `${PEER_HOST}:${port}`, '-u', 'callgen', '-O', message, '-I', inbox];
  await withProgram(path, [...common, ...args], async (program) => {
    await use(program, port);
    await until('callgen323 to clear', () => program.output().includes('Cleared'));
  });
  return readdirSync(inbox)
    .map((file) => digitsIn(readWav(readFileSync(join(inbox, file))).samples))
    .join('');
}

async function converse(call: H323Connection): Promise<void> {
  const stop = new AbortController();
  const heard = record(call, { signal: stop.signal });
  await play(call, tones(OURS));
  stop.abort();
  assert.equal(digitsIn(await heard), THEIRS, 'the tone that xwire heard');
}

/** `fastStart` says whether this build has it switched on. Without, xwire must fall back. */
export function* callgenTrials(path: string, fastStart: boolean): Iterable<Trial> {
  for (const [name, mode] of Object.entries(MODES)) {
    yield [
      `xwire calls, ${name}`,
      () =>
        withEndpoint(mode, async ({ dial }) => {
          const heard = await callgen(path, ['-l'], async (program, port) => {
            const call = await dial(port);
            await converse(call);
            await checkMode(call, fastStart ? mode : { ...mode, fastStart });
            call.hangUp();
            await until('a normal end', () => program.output().includes('EndedByRemoteUser'));
          });
          assert.equal(heard, OURS, 'the tone that H323Plus heard');
        }),
    ];
  }
  for (const tunnelling of [true, false]) {
    yield [
      `H323Plus calls, ${tunnelling ? 'tunnelled' : 'separate'}`,
      () =>
        withEndpoint({}, async ({ address, answer }) => {
          const once = [
            '-r',
            '1',
            '--tmincall',
            '3',
            '--tmaxcall',
            '3',
            ...(tunnelling ? [] : ['-T']),
          ];
          const heard = await callgen(path, [...once, address], async () => {
            const call = await answer();
            await converse(call);
            await checkMode(call, { fastStart, tunnelling });
            await checkCleared(call);
          });
          assert.equal(heard, OURS, 'the tone that H323Plus heard');
        }),
    ];
  }
  yield [
    'xwire pauses with the empty capability set, and asks for the status',
    () =>
      withEndpoint({ ...MODES.tunnelled, hold: 'empty-capabilities' }, async ({ dial }) => {
        await callgen(path, ['-l'], async (_, port) => {
          const call = await dial(port);
          await call.hold();
          await until('its channel to close', () => !findStream(call, 'audio', 'receive'));
          await call.retrieve();
          await until('its channel to open', () => findStream(call, 'audio', 'receive'));
          await converse(call);
          assert.equal(await call.h323.enquireStatus(), 10);
          call.hangUp();
        });
      }),
  ];
}
