import { createSocket } from 'node:dgram';
import { networkInterfaces } from 'node:os';
import { afterEach, expect, test, vi } from 'vitest';
import {
  canonicalHost,
  generateSrtpKeys,
  PortRange,
  SrtpReceiver,
  SrtpSender,
  type RtpChannel,
} from '../src/index.js';
import { openRtpChannel } from '../src/node.js';

const opened: RtpChannel[] = [];
afterEach(() => opened.splice(0).forEach((channel) => channel.close()));

async function open(options = {}) {
  const heard: number[] = [];
  const channel = await openRtpChannel({
    clockRate: 8000,
    onPacket: ({ payload }) => heard.push(payload[0]),
    ...options,
  });
  opened.push(channel);
  const say = (byte: number) =>
    channel.send({ payloadType: 0, marker: false, timestamp: 0, payload: Uint8Array.of(byte) });
  return { channel, heard, say };
}

const eventually = (check: () => void) => vi.waitFor(check, { timeout: 60_000, interval: 5 });
const hasIpv6 = Object.values(networkInterfaces()).some((list) =>
  list?.some(({ address }) => address === '::1'),
);

test.for(['127.0.0.1', '::1'])('on %s, only the peer is heard', async (host, { skip }) => {
  skip(host === '::1' && !hasIpv6, 'this machine has no IPv6 loopback');
  const [a, b, stranger] = [await open({ host }), await open({ host }), await open({ host })];
  expect([
    a.channel.local.rtp.port % 2,
    a.channel.local.rtcp.port - a.channel.local.rtp.port,
  ]).toEqual([0, 1]);
  a.channel.setPeer(b.channel.local);
  for (const other of [b, stranger]) other.channel.setPeer({ rtp: a.channel.local.rtp });
  stranger.say(1);
  b.say(2);
  await eventually(() =>
    expect([a.heard, a.channel.statistics().dropped.foreign]).toEqual([[2], 1]),
  );
  a.channel.sendRtcp();
  await eventually(() => expect(b.channel.statistics().remotePacketsLost).toBe(0));
});

test('a latch takes the first packet that authenticates, and holds', async () => {
  const [a, b, stranger] = [await open(), await open(), await open()];
  const keys = generateSrtpKeys('AEAD_AES_128_GCM');
  a.channel.session.srtpReceiver = new SrtpReceiver(keys);
  b.channel.session.srtpSender = new SrtpSender(keys);
  stranger.channel.session.srtpSender = new SrtpSender(generateSrtpKeys(keys.suite));
  a.channel.setPeer({ accept: 'latch' });
  for (const other of [b, stranger]) other.channel.setPeer(a.channel.local);
  stranger.say(1);
  b.say(2);
  stranger.say(3);
  await eventually(() =>
    expect(a.channel.statistics().dropped).toMatchObject({ forged: 1, foreign: 1 }),
  );
  a.say(4);
  await eventually(() => expect([a.heard, b.heard, stranger.heard]).toEqual([[2], [4], []]));
});

test("a full range says so, closing frees the ports, and a caller's factory makes the sockets", async () => {
  const first = await open({ ports: new PortRange(9000, 9999) });
  const { port } = first.channel.local.rtp;
  const ports = new PortRange(port, port + 2);
  await expect(open({ ports })).rejects.toThrow(
    `No pair of ports is free from ${port} to ${port + 2}`,
  );
  first.channel.close();
  const factory = vi.fn((options) => createSocket(options));
  expect((await open({ ports, createSocket: factory })).channel.local.rtp.port).toBe(port);
  expect(factory).toHaveBeenCalledTimes(2);
});

test('addresses have one spelling', () => {
  expect(
    ['0:0:0:0:0:0:0:1', '::FFFF:10.0.0.1', 'FE80::01%eth0', 'a.example'].map(canonicalHost),
  ).toEqual(['::1', '10.0.0.1', 'fe80::1%eth0', 'a.example']);
});
