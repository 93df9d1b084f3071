// Run by gateway.suite.ts, in a network namespace that has only loopback.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { keysOf, play, type Connection } from '@x/call';
import { nodeEnvironment } from '@x/call/node';
import { createH323Endpoint } from '@x/h323';
import { createIax2Endpoint } from '@x/iax2';
import { GATEWAY_FOLDER, startGatewayProcess } from '../src/gateway-process.js';
import { runIsolated, until } from '../src/isolated.js';
import { BARESIP_TONE, sipp, startBaresip } from '../src/sip-peers.js';
import type { Case } from '../src/suite.js';
import { exchangeTones } from '../src/tone.js';

const EXAMPLE = readFileSync(join(GATEWAY_FOLDER, 'gateway.example.yaml'), 'utf8');
const STATUS = 'http://127.0.0.1:9469';
const set = 'the example configuration';

const environment = nodeEnvironment();
const [h323, iax2] = [createH323Endpoint({ environment }), createIax2Endpoint({ environment })];
const offered: Connection[] = [];
for (const endpoint of [h323, iax2]) {
  endpoint.on('incoming', (call) => {
    offered.push(call);
    call.alert();
    void call.answer();
  });
}
let gateway: Awaited<ReturnType<typeof startGatewayProcess>>;

function* cases(): Generator<Case> {
  yield {
    set,
    id: 'it starts, and is healthy',
    async run() {
      await Promise.all([h323.listen('h323:127.0.0.1:1721'), iax2.listen('iax2:127.0.0.1:4570')]);
      gateway = await startGatewayProcess(EXAMPLE);
      assert.equal(
        ((await (await fetch(`${STATUS}/health`)).json()) as { status: string }).status,
        'ok',
      );
    },
  };
  for (const [transport, number, protocol] of [
    ['u1', '100', 'h323'],
    ['t1', '300', 'iax2'],
  ] as const) {
    yield {
      set,
      id: `SIPp reaches ${protocol}`,
      async run() {
        const { successful, failed, output } = await sipp([
          '-sn',
          'uac',
          '-t',
          transport,
          '-s',
          number,
          '-m',
          '5',
          '-p',
          '5070',
          '127.0.0.1:5060',
        ]);
        assert.deepEqual([successful, failed], [5, 0], output.slice(-1000));
        const calls = offered.splice(0);
        assert.deepEqual(
          calls.map((call) => `${call.protocol} ${call.called.number!}`),
          Array(5).fill(`${protocol} ${number}`),
        );
        const metrics = await (await fetch(`${STATUS}/metrics`)).text();
        assert.ok(
          metrics.includes(
            `calls_total{from="sip",to="${protocol}",answered="true",reason="normal"} 5`,
          ),
          metrics,
        );
      },
    };
  }
  yield {
    set,
    id: 'baresip reaches H.323 with SRTP, and its call outlasts SIGTERM',
    async run() {
      const peer = await startBaresip({
        port: 5080,
        account: '<sip:desk@127.0.0.1>;regint=0;mediaenc=srtp-mand',
      });
      peer.command('dial', 'sip:100@127.0.0.1:5060');
      const call = await until(() => offered.shift(), 'the call');
      let keys = '';
      call.on('input', (input) => (keys += keysOf(input)));
      await peer.event('CALL_ESTABLISHED');
      const stopped = gateway.stop();
      await until(() => gateway.output().includes('"draining"'), 'the draining');
      assert.equal((await fetch(`${STATUS}/health`)).status, 503);
      await exchangeTones(call, { sent: 1000, expected: BARESIP_TONE }, peer.heard);
      peer.command('sndcode', '7');
      // Its jitter buffer gives up an event only when later packets push it out.
      void play(call, new Int16Array(240_000));
      await call.sendDigits('#');
      await Promise.all([until(() => keys === '7', 'a digit'), peer.event('CALL_DTMF_START')]);
      peer.command('hold');
      await until(() => call.held.remote, 'the hold');
      call.hangUp();
      await peer.event('CALL_CLOSED');
      assert.equal(await stopped, 0);
      assert.deepEqual(
        gateway.records().map(({ peer: name, cause }) => [name, cause]),
        Array(11).fill(['local', 16]),
      );
    },
  };
}

await runIsolated(cases());
