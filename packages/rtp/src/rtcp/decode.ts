import { CodecError } from '@x/bitstream';
import { octets, readU16, readU32, truncated, view } from '../octets.js';
import { isRtcp, paddingLength } from '../packet.js';
import { APP, BYE, FIR_FORMAT, PAYLOAD_FEEDBACK, PLI_FORMAT, RR, SDES, SR } from './packet.js';
import type { ReceptionReport, RtcpPacket, SdesItem } from './packet.js';

const strictUtf8 = /* @__PURE__ */ new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

function textOrBytes(bytes: Uint8Array): string | Uint8Array {
  try {
    return strictUtf8.decode(bytes);
  } catch {
    return bytes;
  }
}

/** The body of one packet. */
class Body {
  readonly #bytes: Uint8Array;
  readonly #end: number;
  #at: number;

  constructor(bytes: Uint8Array, start: number, end: number) {
    this.#bytes = bytes;
    this.#at = start;
    this.#end = end;
  }

  get left(): number {
    return this.#end - this.#at;
  }

  #advance(length: number, path: string): number {
    if (length > this.left) throw truncated(path, length, this.#at, this.#end);
    return (this.#at += length) - length;
  }

  byte(path: string): number {
    return this.#bytes[this.#advance(1, path)]!;
  }

  word(path: string): number {
    return readU32(this.#bytes, this.#advance(4, path));
  }

  take(length: number, path: string): Uint8Array {
    return view(this.#bytes, this.#advance(length, path), this.#at);
  }

  align(): void {
    this.#at = Math.min(this.#end, (this.#at + 3) & ~3);
  }
}

function readReports(
  body: Body,
  count: number,
): { reports: ReceptionReport[]; extension?: Uint8Array } {
  const reports = Array.from({ length: count }, () => {
    const ssrc = body.word('reports');
    const loss = body.word('reports');
    return {
      ssrc,
      fractionLost: loss >>> 24,
      packetsLost: (loss << 8) >> 8,
      highestSequence: body.word('reports'),
      jitter: body.word('reports'),
      lastSenderReport: body.word('reports'),
      delaySinceSenderReport: body.word('reports'),
    };
  });
  return body.left > 0 ? { reports, extension: body.take(body.left, '') } : { reports };
}

function readChunk(body: Body): { ssrc: number; items: SdesItem[] } {
  const ssrc = body.word('chunks');
  const items: SdesItem[] = [];
  // Some senders leave out the terminator when the items end on a word.
  for (let type; body.left > 0 && (type = body.byte('chunks')) !== 0;) {
    items.push({ type, value: textOrBytes(body.take(body.byte('chunks'), 'chunks')) });
  }
  body.align();
  return { ssrc, items };
}

function readPacket(packetType: number, count: number, body: Body): RtcpPacket {
  switch (packetType) {
    case SR:
      return {
        type: 'sr',
        ssrc: body.word('ssrc'),
        ntpSeconds: body.word('ntpSeconds'),
        ntpFraction: body.word('ntpFraction'),
        timestamp: body.word('timestamp'),
        packetCount: body.word('packetCount'),
        octetCount: body.word('octetCount'),
        ...readReports(body, count),
      };
    case RR:
      return { type: 'rr', ssrc: body.word('ssrc'), ...readReports(body, count) };
    case SDES:
      return { type: 'sdes', chunks: Array.from({ length: count }, () => readChunk(body)) };
    case BYE: {
      const ssrcs = Array.from({ length: count }, () => body.word('ssrcs'));
      if (body.left === 0) return { type: 'bye', ssrcs };
      const reason = new TextDecoder().decode(body.take(body.byte('reason'), 'reason'));
      return { type: 'bye', ssrcs, reason };
    }
    case APP:
      return {
        type: 'app',
        subtype: count,
        ssrc: body.word('ssrc'),
        name: String.fromCharCode(...body.take(4, 'name')),
        data: body.take(body.left, 'data'),
      };
  }
  if (packetType === PAYLOAD_FEEDBACK && (count === PLI_FORMAT || count === FIR_FORMAT)) {
    const ssrc = body.word('ssrc');
    const mediaSsrc = body.word('mediaSsrc');
    if (count === PLI_FORMAT) return { type: 'pli', ssrc, mediaSsrc };
    const requests = Array.from({ length: Math.ceil(body.left / 8) }, () => ({
      ssrc: body.word('requests'),
      sequenceNumber: body.word('requests') >>> 24,
    }));
    return { type: 'fir', ssrc, requests };
  }
  return { type: 'unknown', packetType, count, body: body.take(body.left, 'body') };
}

/**
 * Reads an RTCP datagram, compound or reduced-size (RFC 5506). Each packet begins:
 *
 *     |V=2|P|  count  |  packet type  |   length in words, less one   |
 */
export function decodeRtcp(bytes: Uint8Array): RtcpPacket[] {
  const { length } = octets(bytes, '');
  const packets: RtcpPacket[] = [];
  let at = 0;
  try {
    do {
      if (at + 4 > length) throw truncated('header', 4, at, length);
      const first = bytes[at]!;
      if (first >>> 6 !== 2 || (at === 0 && !isRtcp(bytes))) {
        throw new CodecError('malformed', {
          offset: at,
          expected: 'version 2 and a packet type from 192 to 223',
          found: `version ${first >>> 6} and type ${bytes[at + 1]!}`,
        });
      }
      const end = at + 4 + 4 * readU16(bytes, at + 2);
      if (end > length) throw truncated('', end - at, at, length);
      const padding = first & 0x20 ? paddingLength(bytes, at + 4, end) : 0;
      packets.push(readPacket(bytes[at + 1]!, first & 31, new Body(bytes, at + 4, end - padding)));
      at = end;
    } while (at < length);
  } catch (error) {
    throw error instanceof CodecError ? error.within(packets.length) : error;
  }
  return packets;
}
