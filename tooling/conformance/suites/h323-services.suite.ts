// H.450: what H323Plus sent in the captures is obeyed, and tshark reads every operation that is sent.
import assert from 'node:assert/strict';
import { corpusPath, readJsonLines } from '@x/bench';
import { fromHex } from '@x/bitstream';
import type { H323Connection } from '@x/h323';
import { H4501SupplementaryService } from '@x/h323/messages';
import { messageTypes } from '@x/q931';
import { H323Scene } from '../src/h323-scene.js';
import type { Case, Suite } from '../src/suite.js';

/** Sends `pdus` in turn on a call, and notes what the other side makes of each. */
async function replay(pdus: readonly Uint8Array[]): Promise<unknown[]> {
  const scene = new H323Scene();
  let pending: Uint8Array | undefined;
  const sender = await scene.side({
    hooks: () => ({
      send({ type, pdu }) {
        if (type === messageTypes.facility && pdu && pending)
          pdu.h4501SupplementaryService = [pending];
        pending = undefined;
      },
    }),
  });
  const [outgoing, incoming] = await scene.connect(sender, await scene.side());
  const seen: unknown[] = [];
  incoming.on('hold', (held, by) => seen.push([held, by]));
  incoming.on('transfer', ({ target }) => seen.push(target));
  for (pending of pdus) {
    outgoing.h323.send(messageTypes.facility);
    await scene.simulation.advance(100);
  }
  return seen;
}

async function useEveryService(scene: H323Scene): Promise<void> {
  const { simulation } = scene;
  const open = { protectionLevel: 1, silentMonitoring: true };
  const a = await scene.side({ services: { listMessages: () => [{ count: 4 }] } });
  const b = await scene.side({
    services: {
      ...open,
      onMessageWaiting: () => undefined,
      chooseIntrusion: (_, __, [call]) => call,
    },
  });
  const c = await scene.side({ services: open });
  const clear = async (...calls: H323Connection[]): Promise<void> => {
    for (const call of calls) call.hangUp();
    await simulation.advance(200);
  };

  const [primary, transferred] = await scene.connect(a, b);
  const [secondary] = await scene.connect(a, c, { hold: 'remote-end' });
  for (const call of [primary, secondary])
    await simulation.until(Promise.all([call.hold(), call.retrieve()]));
  await assert.rejects(simulation.until(primary.transfer(secondary)), /notAvailable/);
  transferred.on('transfer', (request) => {
    request.accept(b.endpoint.dial(request.target, request.options));
  });
  const transfer = primary.transfer(secondary);
  await simulation.until(Promise.all([(await c.next()).answer(), transfer]));
  await simulation.advance(200);

  await clear((await scene.connect(a, b, { intrusion: { action: 'monitor', level: 2 } }))[0]);
  const [intruder] = await scene.connect(a, b, { intrusion: { action: 'join', level: 3 } });
  await simulation.until(intruder.h450.escalateIntrusion('isolate'));
  await simulation.until(intruder.h450.escalateIntrusion('release'));
  await clear(intruder);

  const first = a.endpoint.dial(b.uri);
  const waiting = await b.next();
  waiting.h450.alertWaiting(5);
  await simulation.until(waiting.h450.divert(c.uri, 'no-answer'));
  await clear((await scene.connect(a, c, { diversion: first.h450.diversion }))[0]);

  for (const count of [7, 0])
    await simulation.until(a.endpoint.messageWaiting.indicate(b.uri, { count }));
  await simulation.until(b.endpoint.messageWaiting.interrogate(a.uri));
}

const OPERATIONS = [
  7, 8, 9, 10, 19, 21, 22, 43, 44, 45, 46, 80, 81, 82, 101, 102, 103, 104, 105, 116, 117,
];

const FIELDS: Record<string, string[]> = {
  'h450.3.reroutingReason': ['3'],
  'h450.3.diversionCounter': ['1', '1'],
  'h450.6.nbOfAddWaitingCalls': ['5'],
  'h450.7.nbOfMessages': ['7', '4'],
  'h450.11.ciCapabilityLevel': ['2', '3', '3'],
  'h450.11.ciProtectionLevel': ['1', '1'],
};

export const cases: Suite = function* (): Iterable<Case> {
  const recorded = readJsonLines<{ capture: string; frame: number; kind: string; hex: string }>(
    corpusPath('captures', 'h323-nested-pdus.jsonl'),
  ).filter(({ kind }) => kind === 'h450');
  const from = (name: string): Uint8Array[] =>
    recorded.filter(({ capture }) => capture.includes(name)).map(({ hex }) => fromHex(hex));
  for (const { capture, frame, hex } of recorded) {
    const run = (): void => {
      const bytes = fromHex(hex);
      assert.deepEqual(
        [...H4501SupplementaryService.encode(H4501SupplementaryService.decode(bytes))],
        [...bytes],
      );
    };
    yield { set: 'recorded PDUs, decoded and encoded again', id: `${capture} ${frame}`, run };
  }
  const obeyed = {
    hold: [
      [true, 'remote'],
      [false, 'remote'],
    ],
    transfer: ['h323:carol@127.0.0.4:1720'],
  };
  for (const [id, expected] of Object.entries(obeyed)) {
    const run = async (): Promise<void> => {
      assert.deepEqual(await replay(from(`h450-${id}`)), expected);
    };
    yield { set: "H323Plus's requests, obeyed", id, run };
  }
  yield {
    set: 'read by tshark',
    id: 'every service',
    async run() {
      const scene = new H323Scene();
      await useEveryService(scene);
      const all = scene.dissect(['h450.operation', ...Object.keys(FIELDS)]);
      assert.deepEqual(
        [...new Set(all('h450.operation').map(Number))].sort((x, y) => x - y),
        OPERATIONS,
      );
      for (const [name, values] of Object.entries(FIELDS))
        assert.deepEqual(all(name), values, name);
    },
  };
};
