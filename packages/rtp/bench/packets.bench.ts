// Reading and writing a 20 ms G.711 packet, and protecting it, beside werift-rtp and rtp.js.
import assert from 'node:assert/strict';
import { compare, inProcess } from '@x/bench';
import { decodeRtp, encodeRtp, generateSrtpKeys, SrtpReceiver, SrtpSender } from '@x/rtp';
import { nodeSrtpCrypto } from '@x/rtp/node';
import { RtpPacket as RtpJsPacket } from 'rtp.js/packets';
import { RtpHeader, RtpPacket, SrtpSession } from 'werift-rtp';

const payload = Buffer.alloc(160, 0x55);
const payloadView = new DataView(payload.buffer, payload.byteOffset, payload.length);
const [payloadType, marker, timestamp, ssrc] = [8, false, 0x12345678, 0x9abcdef0];
const ours = (sequenceNumber: number): Uint8Array =>
  encodeRtp({ payloadType, marker, sequenceNumber, timestamp, ssrc, payload });
const weriftHeader = (sequenceNumber: number): RtpHeader =>
  new RtpHeader({ payloadType, marker, sequenceNumber, timestamp, ssrc });

const wire = Buffer.from(ours(1));
const wireView = new DataView(wire.buffer, wire.byteOffset, wire.length);

function rtpJsWrite(): DataView {
  const packet = new RtpJsPacket();
  packet.setPayloadType(payloadType);
  packet.setSequenceNumber(1);
  packet.setTimestamp(timestamp);
  packet.setSsrc(ssrc);
  packet.setPayload(payloadView);
  return packet.getView();
}

const written = rtpJsWrite();
assert.deepEqual(Buffer.from(written.buffer, written.byteOffset, written.byteLength), wire);
assert.deepEqual(new RtpPacket(weriftHeader(1), payload).serialize(), wire);

/** rtp.js reads a header field only when asked, so it is asked for those that the others read. */
function rtpJsParse(): unknown {
  const packet = new RtpJsPacket(wireView);
  return {
    payloadType: packet.getPayloadType(),
    marker: packet.getMarker(),
    sequenceNumber: packet.getSequenceNumber(),
    timestamp: packet.getTimestamp(),
    ssrc: packet.getSsrc(),
    payload: packet.getPayload(),
  };
}

await compare({
  title: 'Parse a 172-byte RTP packet',
  ours: inProcess('@x/rtp', () => decodeRtp(wire)),
  peers: [
    { contender: inProcess('werift-rtp', () => RtpPacket.deSerialize(wire)), target: 2 },
    { contender: inProcess('rtp.js', rtpJsParse), target: 2 },
    { contender: inProcess('rtp.js, no field read', () => new RtpJsPacket(wireView)) },
  ],
});

await compare({
  title: 'Write it',
  ours: inProcess('@x/rtp', () => ours(1)),
  peers: [
    {
      contender: inProcess('werift-rtp', () => new RtpPacket(weriftHeader(1), payload).serialize()),
      target: 2,
    },
    { contender: inProcess('rtp.js', rtpJsWrite), target: 2 },
  ],
});

const SUITES = [
  ['AES_CM_128_HMAC_SHA1_80', 1],
  ['AEAD_AES_128_GCM', 7],
] as const;

for (const [suite, profile] of SUITES) {
  const keys = generateSrtpKeys(suite);
  const [key, salt] = [
    Buffer.from(keys.keyAndSalt.subarray(0, 16)),
    Buffer.from(keys.keyAndSalt.subarray(16)),
  ];
  const werift = new SrtpSession({
    profile,
    keys: {
      localMasterKey: key,
      localMasterSalt: salt,
      remoteMasterKey: key,
      remoteMasterSalt: salt,
    },
  });
  const [sender, receiver] = [
    new SrtpSender(keys, nodeSrtpCrypto),
    new SrtpReceiver(keys, nodeSrtpCrypto),
  ];
  let [ourCount, theirCount] = [0, 0];
  const ourTrip = (): unknown =>
    receiver.unprotectRtp(sender.protectRtp(ours(++ourCount & 0xffff)));
  const theirTrip = (): unknown =>
    werift.decrypt(werift.encrypt(payload, weriftHeader(++theirCount & 0xffff)));
  assert.deepEqual(Buffer.from(ourTrip() as Uint8Array), theirTrip());
  await compare({
    title: `Protect and unprotect it, ${suite}`,
    ours: inProcess('@x/rtp', ourTrip),
    peers: [{ contender: inProcess('werift-rtp', theirTrip), target: 1.5 }],
  });
  assert.ok(ourTrip() instanceof Uint8Array, 'no packet was refused');
}
