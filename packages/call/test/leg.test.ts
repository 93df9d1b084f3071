import { encodeUlaw, generateDtmf } from '@x/audio';
import { encodeRtp } from '@x/rtp';
import { expect, test, vi } from 'vitest';
import {
  bridge,
  EndpointHost,
  followStream,
  formats,
  keysOf,
  RtpMedia,
  type LegDriver,
  type MediaFrame,
} from '../src/index.js';
import { Simulation } from '../src/testing.js';

/** A protocol that does nothing, so that a test can play its part. */
function bare() {
  const simulation = new Simulation();
  const release = vi.fn();
  const dial: Parameters<EndpointHost['accept']>[1] = (leg) => {
    leg.ended('busy');
    return { release };
  };
  const host = new EndpointHost(
    { protocol: 'bare', listen: async () => '', dial, close() {} },
    { environment: simulation.host('10.0.0.1') },
  );
  const accept = (driver: Partial<LegDriver> = {}) =>
    host.accept({ caller: {}, called: {} }, (leg) => ({
      release,
      answer: () => leg.established(),
      ...driver,
    }));
  return { simulation, host, accept, release };
}

test('a driver is released once, however its call ends', async () => {
  const { simulation, host, accept, release } = bare();
  await simulation.until(host.endpoint.dial('bare:x').ended);
  host.offer(accept());
  const failing = accept({ answer: () => Promise.reject(new Error('no line')) });
  await expect(failing.connection.answer()).rejects.toThrow('no line');
  const timed = accept();
  timed.after(10, () => JSON.parse('{'));
  timed.after(20, () => release('never'));
  await simulation.advance(30);
  timed.ended('normal');
  timed.established();
  expect(release.mock.calls.map(([end]) => end.reason)).toEqual([
    'busy',
    'rejected',
    'failed',
    'failed',
  ]);
  expect([timed.connection.phase, timed.signal.aborted, simulation.leaks()]).toEqual([
    'ended',
    true,
    [],
  ]);
});

test('a call that replaces a bridged leg is answered, and outlives it', () => {
  const { accept } = bare();
  const [stays, leaves, arrives] = [accept(), accept(), accept()];
  const joined = bridge(stays.connection, leaves.connection);
  expect(leaves.replacedBy(arrives.connection)).toBe(true);
  leaves.ended('transferred');
  expect(joined.legs).toEqual([stays.connection, arrives.connection]);
  expect(joined.legs.map(({ phase }) => phase)).toEqual(['established', 'established']);
  joined.detach();
  arrives.ended('normal');
  expect(stays.connection.phase).toBe('established');
});

test('a digit that comes both as audio and as a signal is reported once', async () => {
  const { simulation, accept } = bare();
  const leg = accept();
  let keys = '';
  leg.connection.on('input', (input) => (keys += keysOf(input)));
  leg.detectDigits(true);
  leg.input({ type: 'tone', digit: '5', duration: 100 });
  leg
    .openReceive(formats.pcmu)
    .deliver({ payload: encodeUlaw(generateDtmf('56', { gap: 80 })), timestamp: 0, marker: true });
  await simulation.advance(500);
  expect(keys).toBe('56');
});

test('RTP follows a new SSRC and a change of format, and ignores other payloads', async () => {
  const { simulation, accept } = bare();
  const leg = accept();
  const media = await RtpMedia.open(leg, { kind: 'audio' });
  const peer = await simulation
    .host('10.0.0.2')
    .network.bind({ host: '10.0.0.2', port: 4000 }, () => {});
  media.setPeer({ rtp: peer.local });
  media.openReceive([
    { format: formats.pcmu, payloadType: 0 },
    { format: formats.pcma, payloadType: 8 },
  ]);
  const heard: (MediaFrame & { name: string })[] = [];
  followStream(leg.connection, 'audio', 'receive', (stream) =>
    stream.subscribe((frame) => heard.push({ ...frame, name: stream.format.name })),
  );
  for (const [payloadType, ssrc, sequenceNumber, timestamp] of [
    [0, 1, 9, 0],
    [13, 1, 10, 160],
    [0, 1, 11, 320],
    [0, 2, 500, 7],
    [8, 2, 501, 167],
  ]) {
    peer.send(
      encodeRtp({
        payloadType,
        ssrc,
        sequenceNumber,
        timestamp,
        marker: false,
        payload: new Uint8Array(160),
      }),
      media.channel.local.rtp,
    );
    await simulation.advance(20);
  }
  expect(
    heard.map(({ name, timestamp, sequenceNumber }) => [name, timestamp, sequenceNumber]),
  ).toEqual([
    ['PCMU', 40, 1],
    ['PCMU', 360, 2],
    ['PCMU', 520, 3],
    ['PCMA', 680, 1],
  ]);
  leg.ended('normal');
  await expect(RtpMedia.open(leg, { kind: 'video' })).rejects.toThrow('The call ended');
  expect(simulation.leaks()).toEqual(['UDP socket 10.0.0.2 4000']);
});
