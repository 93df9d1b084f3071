import { CodecError } from '@x/bitstream';
import { invalid, octets, readU16, readU32, sequenceDistance, truncated } from '../octets.js';
import { headerLength } from '../packet.js';
import { ReplayWindow } from '../replay-window.js';
import { portableCrypto, type SrtpCrypto } from './crypto.js';
import { deriveKeys, srtpSuites, type SrtpKeys } from './suite.js';
import { counterMode, galoisMode, type Transform } from './transform.js';

/** Why a protected packet was refused. A flood of bad packets should not cost an exception each. */
export type SrtpRefusal = 'malformed' | 'replayed' | 'forged';

const RTCP_HEADER = 8;
const ENCRYPTED = 2 ** 31;
/** A stream is never forgotten, since its packets could then be replayed; so their number is capped. */
const MAX_STREAMS = 1024;

function createTransform(keys: SrtpKeys, kind: 'rtp' | 'rtcp', crypto: SrtpCrypto): Transform {
  const session = deriveKeys(keys, kind, crypto);
  const tagLength = kind === 'rtp' ? srtpSuites[keys.suite].tag : (keys.rtcpTagLength ?? 10);
  if (![4, 10, 16].includes(tagLength)) throw invalid('rtcpTagLength', '4 or 10', tagLength);
  const mode = keys.suite.startsWith('AEAD') ? galoisMode : counterMode;
  return mode(session, { kind, tagLength, mki: Uint8Array.from(keys.mki ?? []) }, crypto);
}

/** The 48-bit index nearest to the highest so far (RFC 3711 3.3.1). */
function estimateIndex(window: ReplayWindow | undefined, sequenceNumber: number): number {
  if (window === undefined) return sequenceNumber;
  const index = window.highest + sequenceDistance(window.highest & 0xffff, sequenceNumber);
  return index < 0 ? sequenceNumber : index;
}

function remember(streams: Map<number, ReplayWindow>, ssrc: number, index: number): void {
  let window = streams.get(ssrc);
  if (window === undefined) streams.set(ssrc, (window = new ReplayWindow()));
  window.add(index);
}

/** Encrypts and authenticates what one side sends. */
export class SrtpSender {
  readonly #rtp: Transform;
  readonly #rtcp: Transform;
  readonly #streams = new Map<number, ReplayWindow>();
  readonly #rtcpIndices = new Map<number, number>();

  constructor(keys: SrtpKeys, crypto: SrtpCrypto = portableCrypto) {
    this.#rtp = createTransform(keys, 'rtp', crypto);
    this.#rtcp = createTransform(keys, 'rtcp', crypto);
  }

  /** Throws on a sequence number that was used, which would reuse the key stream. */
  protectRtp(packet: Uint8Array): Uint8Array {
    const clear = headerLength(packet, octets(packet, '').length);
    const ssrc = readU32(packet, 8);
    const window = this.#streams.get(ssrc);
    const index = estimateIndex(window, readU16(packet, 2));
    if (window?.isFresh(index) === false) {
      throw invalid('sequenceNumber', 'a number not yet used with this key', index & 0xffff);
    }
    remember(this.#streams, ssrc, index);
    return this.#rtp.protect(packet, clear, index, (index / 65536) >>> 0);
  }

  protectRtcp(packet: Uint8Array): Uint8Array {
    const { length } = octets(packet, '');
    if (length < RTCP_HEADER) throw truncated('header', RTCP_HEADER, 0, length);
    const ssrc = readU32(packet, 4);
    const index = this.#rtcpIndices.get(ssrc) ?? 0;
    if (index === ENCRYPTED) {
      throw new CodecError('limit', { reason: 'this key has protected 2³¹ RTCP packets' });
    }
    this.#rtcpIndices.set(ssrc, index + 1);
    return this.#rtcp.protect(packet, RTCP_HEADER, index, ENCRYPTED + index);
  }
}

/** Checks and decrypts what the other side sends. A refused packet changes no state. */
export class SrtpReceiver {
  readonly #rtp: Transform;
  readonly #rtcp: Transform;
  readonly #rtpStreams = new Map<number, ReplayWindow>();
  readonly #rtcpStreams = new Map<number, ReplayWindow>();

  constructor(keys: SrtpKeys, crypto: SrtpCrypto = portableCrypto) {
    this.#rtp = createTransform(keys, 'rtp', crypto);
    this.#rtcp = createTransform(keys, 'rtcp', crypto);
  }

  unprotectRtp(packet: Uint8Array): Uint8Array | SrtpRefusal {
    let clear;
    try {
      clear = headerLength(packet, packet.length - this.#rtp.overhead);
    } catch {
      return 'malformed';
    }
    const ssrc = readU32(packet, 8);
    const window = this.#rtpStreams.get(ssrc);
    let index = estimateIndex(window, readU16(packet, 2));
    if (window ? !window.isFresh(index) : this.#rtpStreams.size === MAX_STREAMS) return 'replayed';
    let plain = this.#rtp.unprotect(packet, clear, index, (index / 65536) >>> 0);
    // The sender may have wrapped before the first packet that got here.
    if (!plain && !window) plain = this.#rtp.unprotect(packet, clear, (index += 65536), 1);
    if (!plain) return 'forged';
    remember(this.#rtpStreams, ssrc, index);
    return plain;
  }

  unprotectRtcp(packet: Uint8Array): Uint8Array | SrtpRefusal {
    const end = packet.length - this.#rtcp.overhead;
    if (end < RTCP_HEADER) return 'malformed';
    const ssrc = readU32(packet, 4);
    const word = readU32(packet, packet.length - this.#rtcp.wordFromEnd);
    const index = word % ENCRYPTED;
    const window = this.#rtcpStreams.get(ssrc);
    if (window ? !window.isFresh(index) : this.#rtcpStreams.size === MAX_STREAMS) return 'replayed';
    const plain = this.#rtcp.unprotect(packet, word >= ENCRYPTED ? RTCP_HEADER : end, index, word);
    if (!plain) return 'forged';
    remember(this.#rtcpStreams, ssrc, index);
    return plain;
  }
}
