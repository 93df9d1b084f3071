// H323Plus, through callgen323, registers with xwire's gatekeeper and calls through it.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeWav } from '@x/audio';
import { scratchFolder } from '@x/bench';
import { nodeEnvironment } from '@x/call/node';
import type { Mechanism } from '@x/h323';
import { startGatekeeper, type CallRecord, type Gatekeeper } from '@x/h323/gatekeeper';
import type { GatekeeperOptions } from '@x/h323/gatekeeper';
import {
  exchange,
  GATEKEEPER_HOST,
  PASSWORD,
  tonesOf,
  withRegistered,
} from './gatekeeper-calls.js';
import { checkCleared, nextPort, PEER_HOST } from './h323.js';
import { until, withProgram, type Peer, type Program, type Trial } from './peer.js';

const users = ['callgen', 'xwire'].map((name) => ({ name, password: PASSWORD }));

async function withGatekeeper(
  options: Partial<GatekeeperOptions>,
  use: (gatekeeper: Gatekeeper, records: CallRecord[], refusals: string[]) => Promise<void>,
): Promise<void> {
  const listen = { host: GATEKEEPER_HOST, port: 1719 };
  const gatekeeper = await startGatekeeper({ environment: nodeEnvironment(), listen, ...options });
  const records: CallRecord[] = [];
  const refusals: string[] = [];
  gatekeeper.on('call', (record) => records.push(record));
  gatekeeper.on('request', (request, refusal) => refusal && refusals.push(`${request} ${refusal}`));
  await use(gatekeeper, records, refusals).finally(() => gatekeeper.close());
}

function* trials(path: string): Iterable<Trial> {
  const callgen = (args: string[], use: (program: Program) => Promise<void>): Promise<void> => {
    const message = join(scratchFolder(), 'out.wav');
    writeFileSync(message, writeWav(tonesOf('8')));
    const common = ['-g', GATEKEEPER_HOST, '-i', `${PEER_HOST}:${nextPort()}`, '-u', 'callgen'];
    return withProgram(path, [...common, '-O', message, ...args], use);
  };
  const by = (mechanism: Mechanism): Partial<GatekeeperOptions> => ({
    users,
    mechanisms: [mechanism],
  });
  const setups: Record<string, Partial<GatekeeperOptions>> = {
    direct: {},
    routed: { routed: {} },
    'routed, with H.235.1': { routed: {}, ...by('h235.1') },
    'with MD5': by('md5'),
    'with CAT': by('cat'),
  };
  for (const [name, options] of Object.entries(setups)) {
    const password = options.users ? ['-p', PASSWORD] : [];
    const own = {
      gatekeeper: { address: GATEKEEPER_HOST },
      credentials: options.users && { password: PASSWORD },
    };
    const check = async (
      records: CallRecord[],
      refusals: string[],
      sides: string[],
    ): Promise<void> => {
      const { caller, called, routed, how, answered } = await until('its record', () => records[0]);
      assert.deepEqual(
        [caller, called, routed, how],
        [...sides, Boolean(options.routed), 'released'],
      );
      assert.ok(answered);
      assert.deepEqual(refusals, []);
    };
    yield [
      `H323Plus calls, ${name}`,
      () =>
        withGatekeeper(options, (_, records, refusals) =>
          withRegistered('xwire', '127.0.0.3', own, (endpoint) =>
            callgen(
              [...password, '-r', '1', '--tmincall', '3', '--tmaxcall', '3', 'xwire'],
              async () => {
                const call = await endpoint.answered();
                assert.equal(await exchange(call, '5'), '8');
                await checkCleared(call);
                await check(records, refusals, ['callgen', 'xwire']);
              },
            ),
          ),
        ),
    ];
    yield [
      `H323Plus is called, ${name}, and the gatekeeper unregisters it`,
      () =>
        withGatekeeper(options, (gatekeeper, records, refusals) =>
          withRegistered('xwire', '127.0.0.3', own, (endpoint) =>
            callgen([...password, '-l'], async (program) => {
              await until('it to register', () => program.output().includes('Gatekeeper set'));
              const call = endpoint.dial('h323:callgen');
              assert.equal(await exchange(call, '5'), '8');
              call.hangUp();
              await check(records, refusals, ['xwire', 'callgen']);
              let again = false;
              gatekeeper.on('registered', () => (again = true));
              assert.ok(await gatekeeper.unregister('callgen'));
              await until('it to register again', () => again);
            }),
          ),
        ),
    ];
  }
  yield [
    'its wrong password is refused',
    () =>
      withGatekeeper({ users }, (_, __, refusals) =>
        callgen(['-p', 'wrong', '-l'], async () => {
          assert.equal(
            await until('a refusal', () => refusals[0]),
            'registrationRequest securityDenial',
          );
        }),
      ),
  ];
}

export const peer: Peer = {
  variables: ['XWIRE_CALLGEN323'],
  trials: ([path = '']) => trials(path),
};
