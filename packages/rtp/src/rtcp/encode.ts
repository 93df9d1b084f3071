import { CodecError } from '@x/bitstream';
import { concatenate, invalid, octets, unsigned } from '../octets.js';
import { APP, BYE, FIR_FORMAT, PAYLOAD_FEEDBACK, PLI_FORMAT, RR, SDES, SR } from './packet.js';
import type { ReceptionReport, RtcpPacket } from './packet.js';

class Body {
  readonly bytes: number[] = [];

  word(value: number, path: string): void {
    unsigned(value, 0xffffffff, path);
    this.bytes.push(value >>> 24, (value >>> 16) & 255, (value >>> 8) & 255, value & 255);
  }

  words(data: Uint8Array, path: string): void {
    if (octets(data, path).length & 3) throw invalid(path, 'whole 32-bit words', data);
    for (const byte of data) this.bytes.push(byte);
  }

  counted(value: string | Uint8Array, path: string): void {
    const data = typeof value === 'string' ? new TextEncoder().encode(value) : octets(value, path);
    this.bytes.push(unsigned(data.length, 255, `${path}.length`), ...data);
  }

  align(): void {
    while (this.bytes.length & 3) this.bytes.push(0);
  }
}

function writeReport(body: Body, report: ReceptionReport): void {
  const { packetsLost } = report;
  if ((packetsLost << 8) >> 8 !== packetsLost) {
    throw invalid('reports.packetsLost', 'a signed 24-bit integer', packetsLost);
  }
  const fraction = unsigned(report.fractionLost, 255, 'reports.fractionLost');
  body.word(report.ssrc, 'reports.ssrc');
  body.word(((fraction << 24) | (packetsLost & 0xffffff)) >>> 0, '');
  body.word(report.highestSequence, 'reports.highestSequence');
  body.word(report.jitter, 'reports.jitter');
  body.word(report.lastSenderReport, 'reports.lastSenderReport');
  body.word(report.delaySinceSenderReport, 'reports.delaySinceSenderReport');
}

const SENDER_INFO = [
  'ntpSeconds',
  'ntpFraction',
  'timestamp',
  'packetCount',
  'octetCount',
] as const;

function writeBody(body: Body, packet: RtcpPacket): [packetType: number, count: number] {
  if ('ssrc' in packet) body.word(packet.ssrc, 'ssrc');
  switch (packet.type) {
    case 'sr':
    case 'rr':
      if (packet.type === 'sr') for (const name of SENDER_INFO) body.word(packet[name], name);
      for (const report of packet.reports) writeReport(body, report);
      if (packet.extension) body.words(packet.extension, 'extension');
      return [packet.type === 'sr' ? SR : RR, packet.reports.length];
    case 'sdes':
      for (const { ssrc, items } of packet.chunks) {
        body.word(ssrc, 'chunks.ssrc');
        for (const { type, value } of items) {
          if (type === 0) throw invalid('chunks.items.type', '1 or more', type);
          body.bytes.push(unsigned(type, 255, 'chunks.items.type'));
          body.counted(value, 'chunks.items.value');
        }
        body.bytes.push(0);
        body.align();
      }
      return [SDES, packet.chunks.length];
    case 'bye':
      for (const ssrc of packet.ssrcs) body.word(ssrc, 'ssrcs');
      if (packet.reason !== undefined) body.counted(packet.reason, 'reason');
      body.align();
      return [BYE, packet.ssrcs.length];
    case 'app':
      if (!/^[\0-\xff]{4}$/.test(packet.name)) throw invalid('name', '4 characters', packet.name);
      for (let i = 0; i < 4; i++) body.bytes.push(packet.name.charCodeAt(i));
      body.words(packet.data, 'data');
      return [APP, packet.subtype];
    case 'pli':
      body.word(packet.mediaSsrc, 'mediaSsrc');
      return [PAYLOAD_FEEDBACK, PLI_FORMAT];
    case 'fir':
      body.word(0, '');
      for (const { ssrc, sequenceNumber } of packet.requests) {
        body.word(ssrc, 'requests.ssrc');
        body.word(unsigned(sequenceNumber, 255, 'requests.sequenceNumber') * 2 ** 24, '');
      }
      return [PAYLOAD_FEEDBACK, FIR_FORMAT];
    case 'unknown':
      body.words(packet.body, 'body');
      return [unsigned(packet.packetType, 255, 'packetType'), packet.count];
    default:
      throw invalid('type', 'an RTCP packet type', (packet as { type: unknown }).type);
  }
}

/** Writes packets as one datagram. RFC 3550 wants a report first, then an SDES with a CNAME. */
export function encodeRtcp(packets: readonly RtcpPacket[]): Uint8Array {
  return concatenate(
    packets.flatMap((packet, index) => {
      try {
        const body = new Body();
        const [packetType, count] = writeBody(body, packet);
        const words = unsigned(body.bytes.length / 4, 0xffff, 'length');
        const first = 0x80 | unsigned(count, 31, 'count');
        return [Uint8Array.of(first, packetType, words >>> 8, words), Uint8Array.from(body.bytes)];
      } catch (error) {
        throw error instanceof CodecError ? error.within(index) : error;
      }
    }),
  );
}
