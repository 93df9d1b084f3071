import { fromHex, toHex } from '@x/bitstream';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { RtpPacket, SrtcpSession, SrtpSession } from 'werift-rtp';
import {
  encodeRtcp,
  encodeRtp,
  generateSrtpKeys,
  SrtpReceiver,
  SrtpSender,
  srtpSuites,
  type SrtpSuite,
} from '../src/index.js';
import { nodeSrtpCrypto } from '../src/node.js';
import { portableCrypto } from '../src/srtp/crypto.js';
import { deriveKeys } from '../src/srtp/suite.js';
import { galoisMode } from '../src/srtp/transform.js';

const packet = (index: number, payload = new Uint8Array(33).fill(index)) =>
  encodeRtp({
    payloadType: 0,
    marker: false,
    sequenceNumber: index & 0xffff,
    timestamp: 0,
    ssrc: 0xcafebabe,
    csrcs: [5],
    payload,
  });
const control = encodeRtcp([
  { type: 'rr', ssrc: 7, reports: [] },
  { type: 'bye', ssrcs: [7] },
]);

describe.each(Object.entries({ portableCrypto, nodeSrtpCrypto }))('%s', (_, crypto) => {
  test('derives the keys of RFC 3711 B.3', () => {
    const keyAndSalt = fromHex('e1f97a0d3e018be0d64fa32c06de41390ec675ad498afeebb6960b3aabe6');
    const keys = deriveKeys({ suite: 'AES_CM_128_HMAC_SHA1_80', keyAndSalt }, 'rtp', crypto);
    expect(Object.values(keys).map((key) => toHex(key))).toEqual([
      'c61e7a93744f39ee10734afe3ff7a087',
      'cebe321f6ff7716b6fd4ab49af256a156d38baa4',
      '30cbbc08863d8c85d49db34a9ae1',
    ]);
  });

  test('seals the packet of RFC 7714 16.1.1', () => {
    const keys = {
      cipher: fromHex('000102030405060708090a0b0c0d0e0f'),
      salt: Buffer.from('Quid pro quo'),
      authentication: fromHex(''),
    };
    const plain = Buffer.concat([
      fromHex('8040f17b8041f8d35501a0b2'),
      Buffer.from('Gallia est omnis divisa in partes tres'),
    ]);
    expect(
      toHex(
        galoisMode(keys, { kind: 'rtp', tagLength: 16, mki: fromHex('') }, crypto).protect(
          plain,
          12,
          0xf17b,
          0,
        ),
      ),
    ).toBe(
      '8040f17b8041f8d35501a0b2f24de3a3fb34de6cacba861c9d7e4bcabe633bd50d294e6f42a5f47a51c7d19b36de3adf8833899d7f27beb16a9152cf765ee4390cce',
    );
  });

  test.each([
    ['AES_CM_128_HMAC_SHA1_80', 1],
    ['AEAD_AES_128_GCM', 7],
  ] as const)('%s agrees with werift-rtp across a rollover', (suite, profile) => {
    const keys = generateSrtpKeys(suite);
    const [key, salt] = [
      Buffer.from(keys.keyAndSalt.subarray(0, 16)),
      Buffer.from(keys.keyAndSalt.subarray(16)),
    ];
    const config = {
      profile,
      keys: {
        localMasterKey: key,
        localMasterSalt: salt,
        remoteMasterKey: key,
        remoteMasterSalt: salt,
      },
    };
    const [theirs, theirControl] = [new SrtpSession(config), new SrtcpSession(config)];
    const [sender, receiver] = [new SrtpSender(keys, crypto), new SrtpReceiver(keys, crypto)];
    for (let index = 65_500; index < 65_800; index++) {
      const plain = packet(index, new Uint8Array(index - 65_499).fill(index));
      const { payload, header } = RtpPacket.deSerialize(Buffer.from(plain));
      const sealed = theirs.encrypt(payload, header);
      expect(toHex(sender.protectRtp(plain))).toBe(toHex(sealed));
      expect(receiver.unprotectRtp(sealed)).toEqual(plain);
    }
    expect(toHex(theirControl.decrypt(Buffer.from(sender.protectRtcp(control))))).toBe(
      toHex(control),
    );
    expect(receiver.unprotectRtcp(theirControl.encrypt(Buffer.from(control)))).toEqual(control);
  });
});

describe.each(Object.keys(srtpSuites) as SrtpSuite[])('%s', (suite) => {
  const keys = {
    suite,
    keyAndSalt: generateSrtpKeys(suite).keyAndSalt.fill(3),
    mki: Uint8Array.of(0, 1),
  };

  test('any changed bit or lost byte is refused, and changes nothing', () => {
    const [sender, receiver] = [new SrtpSender(keys), new SrtpReceiver(keys, nodeSrtpCrypto)];
    for (const [sealed, plain, open] of [
      [sender.protectRtp(packet(1)), packet(1), receiver.unprotectRtp.bind(receiver)],
      [sender.protectRtcp(control), control, receiver.unprotectRtcp.bind(receiver)],
    ] as const) {
      for (let i = 0; i < sealed.length; i++) {
        expect(open(sealed.with(i, sealed[i] ^ (1 << (i % 8))))).toMatch(/forged|malformed/);
        expect(open(sealed.subarray(0, i))).toMatch(/forged|malformed/);
      }
      expect(open(sealed)).toEqual(plain);
      expect(open(sealed)).toBe('replayed');
    }
  });

  test('each packet is taken once, in any order around a rollover', () => {
    const sender = new SrtpSender(keys, nodeSrtpCrypto);
    const sealed = Array.from({ length: 100 }, (_, i) => sender.protectRtp(packet(65_490 + i)));
    fc.assert(
      fc.property(fc.array(fc.nat(99), { maxLength: 60, size: 'max' }), (order) => {
        const receiver = new SrtpReceiver(keys, nodeSrtpCrypto);
        for (const [at, i] of order.entries()) {
          expect(receiver.unprotectRtp(sealed[i])).toEqual(
            order.indexOf(i) === at ? packet(65_490 + i) : 'replayed',
          );
        }
      }),
      { seed: 3711, numRuns: 25 },
    );
  });
});

test('a packet older than the window is a replay, and a sender will not reuse a number', () => {
  const keys = generateSrtpKeys('AES_CM_128_HMAC_SHA1_32');
  const [sender, receiver] = [new SrtpSender(keys), new SrtpReceiver(keys)];
  const old = sender.protectRtp(packet(1));
  receiver.unprotectRtp(sender.protectRtp(packet(200)));
  expect(receiver.unprotectRtp(old)).toBe('replayed');
  expect(() => sender.protectRtp(packet(200))).toThrow('not yet used');
  expect(() => new SrtpSender({ ...keys, suite: 'AEAD_AES_128_GCM' })).toThrow('expected 28 bytes');
});
