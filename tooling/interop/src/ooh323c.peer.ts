// ooh323c's `simple`, which sends no RTP: calls are checked up to their open channels.
import { resolve } from 'node:path';
import type { CallOptions, H323Connection } from '@x/h323';
import { checkCleared, checkMode, MODES, nextPort, PEER_HOST, withEndpoint } from './h323.js';
import { until, withProgram, type Peer, type Program } from './peer.js';

async function check(call: H323Connection, program: Program, mode: CallOptions): Promise<void> {
  await checkMode(call, mode);
  await call.sendDigits('7');
  for (const line of [
    'Starting Receive channel',
    'Starting transmit channel',
    'Received user input 7',
  ]) {
    await until(`"${line}"`, () => program.output().includes(line));
  }
}

export const peer: Peer = {
  variables: ['XWIRE_OOH323C', 'XWIRE_OOH323C_MEDIA'],
  *trials([path = '', media = '']) {
    const common = (port: number): string[] => [
      '--use-ip',
      PEER_HOST,
      '--use-port',
      String(port),
      '--mediadll',
      resolve(media),
    ];
    const dtmf = 'h245-signal';
    for (const [name, mode] of Object.entries(MODES)) {
      yield [
        `xwire calls, ${name}`,
        () =>
          withEndpoint({ ...mode, dtmf }, ({ dial }) => {
            const port = nextPort();
            return withProgram(
              path,
              [...common(port), '--auto-answer', '--listen'],
              async (program) => {
                const call = await dial(port);
                await check(call, program, mode);
                call.hangUp();
                await until('a normal end', () =>
                  program.output().includes('OO_REASON_REMOTE_CLEARED'),
                );
              },
            );
          }),
      ];
      if (mode.h245InSetup) continue;
      const flags = [
        ...(mode.fastStart === false ? ['--no-faststart'] : []),
        ...(mode.tunnelling === false ? ['--no-tunneling'] : []),
      ];
      yield [
        `ooh323c calls, ${name}`,
        () =>
          withEndpoint({ dtmf }, ({ address, answer }) =>
            withProgram(path, [...common(nextPort()), ...flags, address], async (program) => {
              const call = await answer();
              await check(call, program, mode);
              program.type('h');
              await checkCleared(call);
            }),
          ),
      ];
    }
  },
};
