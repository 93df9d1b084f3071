// baresip and H323Plus (callgen323) call each other through the built gateway.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateTone, readWav, singleTone, writeWav } from '@x/audio';
import { scratchFolder } from '@x/bench';
import { startGatewayProcess } from '../../conformance/src/gateway-process.js';
import { BARESIP_TONE, startBaresip, type Baresip } from '../../conformance/src/sip-peers.js';
import { toneTime } from '../../conformance/src/tone.js';
import { listening, until, withProgram, type Peer } from './peer.js';

const CALLGEN_TONE = 1000;
const CONFIG = `
listen: ['sip:127.0.0.1:15060', 'h323:127.0.0.3:11720']
peers: [{ name: local, address: 127.0.0.0/8 }]
routes:
  - { match: '%', protocol: sip, to: 'h323:{0}@127.0.0.2:11721' }
  - { match: '%', protocol: h323, to: 'sip:desk@127.0.0.1:15070' }`;

/** Each program plays its own tone, of which the other must record a second. */
async function trial(
  path: string,
  args: string[],
  account: string,
  begin: (phone: Baresip) => Promise<void>,
): Promise<void> {
  const [inbox, message] = [scratchFolder(), join(scratchFolder(), 'out.wav')];
  writeFileSync(message, writeWav(generateTone(singleTone(CALLGEN_TONE, { duration: 20_000 }))));
  const gateway = await startGatewayProcess(CONFIG);
  const phone = await startBaresip({
    port: 15_070,
    account: `<sip:desk@127.0.0.1>;regint=0;answermode=auto${account}`,
  });
  try {
    await withProgram(
      path,
      ['-n', '-i', '127.0.0.2:11721', '-u', 'callgen', '-O', message, '-I', inbox, ...args],
      async (callgen) => {
        await begin(phone);
        await until("H323Plus's tone at baresip", () => phone.heard(CALLGEN_TONE) >= 2000);
        phone.command('hangup');
        await until('a normal end', () => callgen.output().includes('EndedByRemoteUser'));
      },
    );
  } finally {
    await phone.stop();
    await gateway.stop();
  }
  const [heard = 0] = readdirSync(inbox).map((file) =>
    toneTime(readWav(readFileSync(join(inbox, file))).samples, BARESIP_TONE),
  );
  assert.ok(heard >= 1000, `H323Plus recorded ${heard} ms of baresip's tone`);
  assert.deepEqual(
    gateway.records().map(({ cause }) => cause),
    [16],
  );
}

async function dial(phone: Baresip): Promise<void> {
  await listening(11_721);
  phone.command('dial', 'sip:200@127.0.0.1:15060');
}

export const peer: Peer = {
  variables: ['XWIRE_CALLGEN323'],
  trials: ([path = '']) => [
    ['baresip calls H323Plus', () => trial(path, ['-l'], '', dial)],
    [
      'baresip calls H323Plus, with SRTP as far as the gateway',
      () => trial(path, ['-l'], ';mediaenc=srtp-mand', dial),
    ],
    [
      'H323Plus calls baresip',
      () =>
        trial(
          path,
          ['-r', '1', '--tmincall', '30', '--tmaxcall', '30', '127.0.0.3:11720'],
          '',
          (phone) => phone.event('CALL_ESTABLISHED'),
        ),
    ],
  ],
};
