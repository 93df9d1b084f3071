// H.450 against callgen323, which obeys a transfer and can be its target, but asks for nothing itself.
import assert from 'node:assert/strict';
import { findStream } from '@x/call';
import type { H323Connection } from '@x/h323';
import { nextPort, PEER_HOST, withEndpoint } from './h323.js';
import { until, withProgram, type Peer, type Trial } from './peer.js';

async function withCallgen(path: string, use: (port: number) => Promise<void>): Promise<void> {
  const port = nextPort();
  await withProgram(path, ['-n', '-l', '-i', `${PEER_HOST}:${port}`, '-u', 'callgen'], () =>
    use(port),
  );
}

const framesOf = (call: H323Connection): number => call.statistics().audio?.received.frames ?? 0;

async function hears(call: H323Connection): Promise<void> {
  const before = framesOf(call);
  await until('audio from H323Plus', () => framesOf(call) > before + 5);
}

function* trials(path: string): Iterable<Trial> {
  yield [
    'xwire holds at the near end, and retrieves',
    () =>
      withEndpoint({}, ({ dial }) =>
        withCallgen(path, async (port) => {
          const call = await dial(port);
          await hears(call);
          await call.hold();
          const held = framesOf(call);
          // Its answer comes after the notification was read.
          assert.equal(await call.h323.enquireStatus(), 10);
          assert.deepEqual(
            [findStream(call, 'audio', 'receive')?.state, framesOf(call)],
            ['paused', held],
          );
          await call.retrieve();
          await hears(call);
        }),
      ),
  ];
  yield [
    'xwire transfers H323Plus, blind',
    () =>
      withEndpoint({}, ({ dial }) =>
        withEndpoint({ aliases: ['300'] }, ({ address, answer }) =>
          withCallgen(path, async (port) => {
            const call = await dial(port);
            const [next] = await Promise.all([answer(), call.transfer(`h323:300@${address}`)]);
            assert.deepEqual([call.end?.reason, next.called.number], ['transferred', '300']);
            await hears(next);
          }),
        ),
      ),
  ];
  yield [
    'xwire transfers one H323Plus to another, after consultation',
    () =>
      withEndpoint({}, ({ dial }) =>
        withCallgen(path, (first) =>
          withCallgen(path, async (second) => {
            const [call, consultation] = [await dial(first), await dial(second)];
            await call.hold();
            await call.transfer(consultation);
            assert.equal(call.end?.reason, 'transferred');
            assert.equal(
              (await until('the consultation to end', () => consultation.end)).by,
              'remote',
            );
          }),
        ),
      ),
  ];
  for (const consulted of [false, true]) {
    yield [
      `xwire is transferred to H323Plus, ${consulted ? 'after consultation' : 'blind'}`,
      () =>
        withEndpoint({}, ({ dial, endpoint: transferor }) =>
          withEndpoint({}, ({ address, answer, endpoint }) =>
            withCallgen(path, async (port) => {
              const call = transferor.dial(`h323:${address}`);
              const [transferred, consultation] = await Promise.all([
                answer(),
                dial(port),
                call.established,
              ]);
              let next: H323Connection | undefined;
              transferred.on('transfer', (request) => {
                request.accept((next = endpoint.dial(request.target, request.options)));
              });
              await call.transfer(consulted ? consultation : `h323:${PEER_HOST}:${port}`);
              if (consulted)
                assert.equal(
                  (await until('the consultation to end', () => consultation.end)).by,
                  'remote',
                );
              await hears(next!);
            }),
          ),
        ),
    ];
  }
}

export const peer: Peer = {
  variables: ['XWIRE_CALLGEN323'],
  trials: ([path = '']) => trials(path),
};
