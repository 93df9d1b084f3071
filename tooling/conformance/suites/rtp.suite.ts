// RTP, RTCP, telephone events, SRTP and H.263 against the recorded captures and tshark.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { corpusPath } from '@x/bench';
import { toHex } from '@x/bitstream';
import * as rtp from '@x/rtp';
import { nodeSrtpCrypto } from '@x/rtp/node';
import type { Case, Suite } from '../src/suite.js';
import { mergeCaptures, readFields, writeCapture, type Fields } from '../src/tshark.js';

const PACKET_TYPES = { sr: 200, rr: 201, sdes: 202, bye: 203, app: 204, pli: 206, fir: 206 };
const ports = (rtpPort: number): string[] => [
  '-d',
  `udp.port==${rtpPort},rtp`,
  '-d',
  `udp.port==${rtpPort + 1},rtcp`,
];
const payloadOf = (fields: Fields): Buffer =>
  Buffer.from(fields('udp.payload')[0]!.replaceAll(':', ''), 'hex');
const numberOf = (text: string): number => Number(text.replace('True', '1').replace('False', '0'));

function rtpFields(packet: rtp.RtpPacket): Record<string, readonly number[]> {
  return {
    'rtp.p_type': [packet.payloadType],
    'rtp.marker': [Number(packet.marker)],
    'rtp.seq': [packet.sequenceNumber],
    'rtp.timestamp': [packet.timestamp],
    'rtp.ssrc': [packet.ssrc],
    'rtp.csrc.item': packet.csrcs ?? [],
    'rtp.padding.count': packet.padding ? [packet.padding] : [],
    'rtp.ext.rfc5285.id': packet.extension
      ? rtp.decodeExtensionElements(packet.extension).map(({ id }) => id)
      : [],
  };
}

function rtcpFields(packets: readonly rtp.RtcpPacket[]): Record<string, readonly number[]> {
  const senders = packets.filter((packet) => packet.type === 'sr');
  const reports = packets.flatMap((packet) => ('reports' in packet ? packet.reports : []));
  return {
    'rtcp.pt': packets.map((packet) =>
      packet.type === 'unknown' ? packet.packetType : PACKET_TYPES[packet.type],
    ),
    'rtcp.timestamp.ntp.msw': senders.map((sr) => sr.ntpSeconds),
    'rtcp.timestamp.ntp.lsw': senders.map((sr) => sr.ntpFraction),
    'rtcp.timestamp.rtp': senders.map((sr) => sr.timestamp),
    'rtcp.sender.packetcount': senders.map((sr) => sr.packetCount),
    'rtcp.sender.octetcount': senders.map((sr) => sr.octetCount),
    'rtcp.ssrc.fraction': reports.map((report) => report.fractionLost),
    'rtcp.ssrc.cum_nr': reports.map((report) => report.packetsLost),
    'rtcp.ssrc.ext_high': reports.map((report) => report.highestSequence),
    'rtcp.ssrc.jitter': reports.map((report) => report.jitter),
    'rtcp.ssrc.lsr': reports.map((report) => report.lastSenderReport),
    'rtcp.ssrc.dlsr': reports.map((report) => report.delaySinceSenderReport),
    'rtcp.app.subtype': packets.flatMap((packet) => (packet.type === 'app' ? packet.subtype : [])),
    'rtcp.psfb.fir.fci.csn': packets.flatMap((packet) =>
      packet.type === 'fir' ? packet.requests.map((fir) => fir.sequenceNumber) : [],
    ),
  };
}

function eventFields({
  event,
  end,
  volume,
  duration,
}: rtp.TelephoneEvent): Record<string, readonly number[]> {
  return {
    'rtpevent.event_id': [event],
    'rtpevent.end_of_event': [Number(end)],
    'rtpevent.volume': [volume],
    'rtpevent.duration': [duration],
  };
}

const SAMPLE = {
  payloadType: 0,
  marker: true,
  sequenceNumber: 65535,
  timestamp: 2 ** 32 - 1,
  ssrc: 2 ** 31,
  payload: new Uint8Array(20),
};
const NAMES = [
  ...['udp.payload', 'udp.srcport', 'frame.interface_id', '_ws.malformed', 'rtcp.sdes.text'],
  ...Object.keys({
    ...rtpFields(SAMPLE),
    ...rtcpFields([]),
    ...eventFields(rtp.decodeTelephoneEvent(SAMPLE.payload)),
  }),
];

function checkNumbers(fields: Fields, ours: Record<string, readonly number[]>): void {
  assert.deepEqual(
    ours,
    Object.fromEntries(Object.keys(ours).map((name) => [name, fields(name).map(numberOf)])),
  );
}

function checkRtcp(fields: Fields, packets: readonly rtp.RtcpPacket[]): void {
  checkNumbers(fields, rtcpFields(packets));
  const texts = packets.flatMap((packet) =>
    packet.type === 'sdes'
      ? packet.chunks.flatMap(({ items }) => items.map(({ value }) => value))
      : packet.type === 'bye'
        ? (packet.reason ?? [])
        : [],
  );
  assert.deepEqual(texts.filter(Boolean), fields('rtcp.sdes.text').filter(Boolean));
}

function checkFrame(fields: Fields): void {
  const bytes = payloadOf(fields);
  if (rtp.isRtcp(bytes)) {
    const packets = rtp.decodeRtcp(bytes);
    checkRtcp(fields, packets);
    assert.deepEqual(rtp.decodeRtcp(rtp.encodeRtcp(packets)), packets);
    return;
  }
  const packet = rtp.decodeRtp(bytes);
  checkNumbers(fields, rtpFields(packet));
  assert.equal(toHex(rtp.encodeRtp(packet)), toHex(bytes));
  if (fields('rtpevent.event_id').length > 0)
    checkNumbers(fields, eventFields(rtp.decodeTelephoneEvent(packet.payload)));
}

/** The frames of every capture whose expected results have RTP or RTCP, by its name. */
function readCaptures(): Map<string, Fields[]> {
  const names = readdirSync(corpusPath('captures'))
    .filter((file) => file.endsWith('.expected.tsv'))
    .filter((file) => /^.*\trtc?p\./.test(readFileSync(corpusPath('captures', file), 'utf8')))
    .map((file) => file.replace('.expected.tsv', ''));
  const merged = mergeCaptures(names.map((name) => corpusPath('captures', `${name}.pcap`)));
  const options = [
    ...ports(20500),
    '--enable-heuristic',
    'rtp_udp',
    '--enable-heuristic',
    'rtcp_udp',
  ];
  const frames = readFields(
    merged,
    '(rtp.version == 2 or rtcp or srtcp) and udp.length >= 16 and not icmp',
    NAMES,
    options,
  );
  return new Map(
    names.map((name, i) => [
      name,
      frames.filter((fields) => fields('frame.interface_id')[0] === String(i)),
    ]),
  );
}

function* srtpCases(captures: Map<string, Fields[]>): Iterable<Case> {
  const keyAndSalt = Uint8Array.from({ length: 30 }, (_, i) => i);
  const keyed: Record<string, rtp.SrtpKeys> = {
    'srtp-aes128-sha1-80': { suite: 'AES_CM_128_HMAC_SHA1_80', keyAndSalt },
    'srtp-aes128-sha1-32-rollover': {
      suite: 'AES_CM_128_HMAC_SHA1_32',
      keyAndSalt,
      rtcpTagLength: 4,
    },
  };
  /** Decrypts one sender's packets, checks that they encrypt to the same, and gives its payloads. */
  function decrypt(frames: readonly Fields[], keys: rtp.SrtpKeys, crypto?: rtp.SrtpCrypto): Buffer {
    const [receiver, sender] = [
      new rtp.SrtpReceiver(keys, crypto),
      new rtp.SrtpSender(keys, crypto),
    ];
    const payloads = frames.map(payloadOf).flatMap((bytes) => {
      const control = rtp.isRtcp(bytes);
      const plain = control ? receiver.unprotectRtcp(bytes) : receiver.unprotectRtp(bytes);
      if (typeof plain === 'string') assert.fail(`a packet was refused as ${plain}`);
      if (control) assert.ok(rtp.decodeRtcp(plain).length > 0);
      else assert.equal(toHex(sender.protectRtp(plain)), toHex(bytes));
      return control ? [] : [rtp.decodeRtp(plain).payload];
    });
    return Buffer.concat(payloads);
  }
  for (const [id, crypto] of Object.entries({ portable: undefined, node: nodeSrtpCrypto })) {
    for (const [name, keys] of Object.entries(keyed)) {
      const run = (): void => {
        assert.deepEqual(
          decrypt(captures.get(name)!, keys, crypto),
          readFileSync(corpusPath('captures', `${name}.ulaw`)),
        );
      };
      yield { set: 'SRTP captures', id: `${name}, ${id}`, run };
    }
    const run = (): void => {
      const sdp = readFileSync(corpusPath('captures', 'sip-baresip-srtp.pcap'), 'latin1');
      const offers = [...sdp.matchAll(/m=audio (\d+) .*?a=crypto:\d+ (\w+) inline:(\S+)/gs)];
      assert.equal(offers.length, 2);
      for (const [, port, suite, key] of offers) {
        const own = captures
          .get('sip-baresip-srtp')!
          .filter((fields) => Number(fields('udp.srcport')[0]) >>> 1 === Number(port) >>> 1);
        const keys = { suite: suite as rtp.SrtpSuite, keyAndSalt: Buffer.from(key!, 'base64') };
        // baresip sends its first APP packet and its BYE in the clear.
        const secured = own.filter(
          (fields) => !/PINGPONG|sip:/.test(payloadOf(fields).toString('latin1')),
        );
        assert.equal(own.length - secured.length, 2);
        assert.ok(decrypt(secured, keys, crypto).length > 1600, 'there is audio');
      }
    };
    yield { set: 'SRTP captures', id: `baresip, ${id}`, run };
  }
}

const mediaOf = (frames: readonly Fields[]): rtp.RtpPacket[] =>
  frames.map(payloadOf).flatMap((bytes) => (rtp.isRtcp(bytes) ? [] : rtp.decodeRtp(bytes)));

function* h263Cases(captures: Map<string, Fields[]>): Iterable<Case> {
  for (const id of [
    'rtp-h263-rfc2190-qcif',
    'rtp-h263-rfc2190-cif-modeb',
    'public-rtp-h263-rfc2190',
  ]) {
    const run = (): void => {
      const packets = mediaOf(captures.get(id)!);
      const depacketizer = new rtp.H263Depacketizer();
      const pictures = packets.flatMap((packet) => depacketizer.push(packet));
      assert.equal(
        pictures.filter(({ damaged }) => !damaged).length,
        packets.filter(({ marker }) => marker).length,
      );
      assert.ok(pictures.some(({ keyFrame }) => keyFrame));
      for (const { data } of pictures)
        assert.ok(
          rtp.packetizeH263(data, 500).every(({ length }) => length <= 500),
          'it fits',
        );
      if (id.startsWith('public')) return;
      assert.deepEqual(
        Buffer.concat(pictures.map(({ data }) => data)),
        readFileSync(corpusPath('captures', `${id}.h263`)),
      );
    };
    yield { set: 'H.263 captures', id, run };
  }
}

function* eventCases(captures: Map<string, Fields[]>): Iterable<Case> {
  for (const id of ['h323-h323plus-dtmf', 'sip-baresip-dtmf-hold', 'public-sip-rfc2833-nec']) {
    const run = (): void => {
      const frames = captures.get(id)!.filter((fields) => fields('rtpevent.event_id').length > 0);
      const expected = new Map(
        frames.map((fields) => [
          String([fields('rtp.ssrc'), fields('rtp.timestamp')]),
          Number(fields('rtpevent.event_id')[0]),
        ]),
      );
      const receiver = new rtp.TelephoneEventReceiver();
      const events = mediaOf(frames).flatMap((packet) => receiver.receive(packet));
      assert.ok(expected.size > 0);
      assert.deepEqual(
        [...events, ...receiver.flush()].map(({ event }) => event),
        [...expected.values()],
      );
    };
    yield { set: 'telephone event captures', id, run };
  }
}

function* madeCases(): Iterable<Case> {
  const data = Uint8Array.of(1, 2, 3, 4);
  const media: rtp.RtpPacket[] = [
    {
      ...SAMPLE,
      csrcs: [1, 2 ** 32 - 1],
      padding: 7,
      extension: rtp.encodeExtensionElements([
        { id: 1, data },
        { id: 14, data },
      ]),
    },
    {
      ...SAMPLE,
      extension: rtp.encodeExtensionElements([
        { id: 200, data },
        { id: 3, data: new Uint8Array(17) },
      ]),
    },
  ];
  const report = {
    ssrc: 9,
    fractionLost: 200,
    packetsLost: -3,
    highestSequence: 70_000,
    jitter: 41,
    lastSenderReport: 2 ** 31,
    delaySinceSenderReport: 5,
  };
  const compound: rtp.RtcpPacket[] = [
    {
      type: 'sr',
      ssrc: 1,
      ntpSeconds: 4e9,
      ntpFraction: 3e9,
      timestamp: 8,
      packetCount: 7,
      octetCount: 6,
      reports: [report],
    },
    { type: 'rr', ssrc: 1, reports: [report, { ...report, packetsLost: 0x7fffff }] },
    {
      type: 'sdes',
      chunks: ['ab', 'abc', 'abcd', 'abcde'].map((value, ssrc) => ({
        ssrc,
        items: [{ type: 1, value }],
      })),
    },
    { type: 'app', ssrc: 1, subtype: 21, name: 'xwir', data },
    { type: 'pli', ssrc: 1, mediaSsrc: 9 },
    { type: 'fir', ssrc: 1, requests: [{ ssrc: 9, sequenceNumber: 250 }] },
    { type: 'bye', ssrcs: [1, 2], reason: 'done' },
  ];
  const at = (port: number, bytes: Uint8Array): Parameters<typeof writeCapture>[0][number] => ({
    transport: 'udp',
    from: { host: '127.0.0.2', port },
    to: { host: '127.0.0.3', port },
    bytes,
  });
  const run = (): void => {
    const capture = writeCapture([
      ...media.map((packet) => at(5004, rtp.encodeRtp(packet))),
      at(5005, rtp.encodeRtcp(compound)),
    ]);
    const frames = readFields(capture, 'udp', NAMES, ports(5004));
    assert.deepEqual(
      frames.flatMap((fields) => fields('_ws.malformed')),
      [],
    );
    for (const [i, packet] of media.entries()) checkNumbers(frames[i]!, rtpFields(packet));
    checkRtcp(frames[media.length]!, compound);
  };
  yield { set: 'made here, read by tshark', id: 'every RTP and RTCP feature', run };
}

export const cases: Suite = function* () {
  const captures = readCaptures();
  for (const [id, frames] of captures) {
    // Encrypted RTCP cannot be read as RTCP. The SRTP cases cover these.
    if (id.includes('srtp')) continue;
    const run = (): void => {
      assert.ok(frames.length > 0, 'tshark found RTP or RTCP');
      frames.forEach(checkFrame);
    };
    yield { set: 'captures, read as tshark does', id, run };
  }
  yield* srtpCases(captures);
  yield* h263Cases(captures);
  yield* eventCases(captures);
  yield* madeCases();
};
