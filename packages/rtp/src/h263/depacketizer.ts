import { CodecError, resolveLimits, type Limits } from '@x/bitstream';
import type { TimedPacket } from '../jitter-buffer.js';
import { readU32, sequenceDistance } from '../octets.js';
import { decodeH263Payload, type H263Payload } from './payload.js';
import { startsPicture } from './picture.js';

/** A picture put together from its packets. */
export interface H263Picture {
  readonly data: Uint8Array;
  readonly timestamp: number;
  readonly keyFrame: boolean;
  /** Packets of it, or since the picture before, are missing: it is time to ask for a key frame. */
  readonly damaged: boolean;
}

interface Fragment extends H263Payload {
  readonly sequenceNumber: number;
  readonly marker: boolean;
  /** Its SBIT and EBIT are not known. */
  readonly overwritten: boolean;
}

/** H.263 table 1 allows a 16CIF picture 128 KiB, unless more is negotiated. */
const MAX_PICTURE = 1 << 20;
const MAX_FRAGMENTS = 8192;
const MAX_LATE = 100;

const begins = (fragment: Fragment): boolean =>
  fragment.startBits === 0 && startsPicture(fragment.data, 0);

/**
 * FFmpeg 5.1 overwrites a mode B header with ones when a vector predictor is negative. No true header
 * reads so, as 7 is not a source format.
 */
function readFragment(payload: Uint8Array, sequenceNumber: number, marker: boolean): Fragment {
  const overwritten = payload.length > 8 && readU32(payload, 0) === 0xffffffff;
  const mended = overwritten
    ? Uint8Array.from(payload, (byte, i) => (i === 0 ? 0x80 : byte))
    : payload;
  return { ...decodeH263Payload(mended), sequenceNumber, marker, overwritten };
}

/** A byte that is cut is sent in both packets, so the next one shows how to end an overwritten one. */
function inferEndBits({ data }: Fragment, next: Fragment | undefined): number {
  if (next?.overwritten) return next.data[0] === data.at(-1) ? 4 : 0;
  return -(next?.startBits ?? 0) & 7;
}

/** Joins fragments, whose ends share a byte when the sender cut its stream inside one. */
function join(fragments: readonly Fragment[], size: number): Uint8Array {
  const bytes = new Uint8Array(size + fragments.length);
  let position = 0;
  for (const [i, fragment] of fragments.entries()) {
    const { data, mode, overwritten } = fragment;
    const startBits = overwritten ? position & 7 : fragment.startBits;
    const endBits = overwritten ? inferEndBits(fragment, fragments[i + 1]) : fragment.endBits;
    // Zeros before a start code are stuffing, so a mode A fragment can keep its alignment.
    if (mode === 'A') position += (startBits - position) & 7;
    const end = data.length * 8 - endBits;
    if (data.length === 0) continue;
    if ((position & 7) === startBits) {
      const at = position >>> 3;
      const shared = bytes[at]! | (data[0]! & (0xff >>> startBits));
      bytes.set(data, at);
      bytes[at] = shared;
      bytes[at + data.length - 1]! &= 0xff << endBits;
      position += end - startBits;
    } else {
      for (let bit = startBits; bit < end; bit++, position++) {
        bytes[position >>> 3]! |= ((data[bit >>> 3]! << (bit & 7)) & 0x80) >>> (position & 7);
      }
    }
  }
  return bytes.subarray(0, Math.ceil(position / 8));
}

/** Puts RFC 2190 packets together into pictures. Those of one picture may come in any order. */
export class H263Depacketizer {
  /** Packets that were malformed, late, repeated, over the limit, or useless after a loss. */
  dropped = 0;
  readonly #maxSize: number;
  #fragments: Fragment[] = [];
  #size = 0;
  #timestamp = 0;
  #counter = 0;
  #finished: number | undefined;
  #lostPicture = false;

  /** `limits.maxLength` bounds a picture. Default 1 MiB. */
  constructor({ limits }: { readonly limits?: Partial<Limits> | undefined } = {}) {
    this.#maxSize = resolveLimits({ maxLength: MAX_PICTURE, ...limits }).maxLength;
  }

  /** The pictures that a packet finishes. A damaged one waits until the next begins. */
  push(packet: TimedPacket & { readonly payload: Uint8Array }): H263Picture[] {
    const { sequenceNumber = this.#counter++ & 0xffff, timestamp, marker } = packet;
    const age =
      this.#finished === undefined ? -1 : sequenceDistance(sequenceNumber, this.#finished);
    let fragment: Fragment | undefined;
    try {
      if (age < 0 || age > MAX_LATE)
        fragment = readFragment(packet.payload, sequenceNumber, marker);
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
    }
    if (fragment === undefined) {
      this.dropped++;
      return [];
    }
    const [first] = this.#fragments;
    // Some senders give every picture the same timestamp.
    const another =
      first && begins(fragment) && sequenceDistance(first.sequenceNumber, sequenceNumber) > 0;
    const pictures = timestamp !== this.#timestamp || another ? this.flush() : [];
    this.#timestamp = timestamp;
    this.#insert(fragment);
    return this.#isWhole() ? [...pictures, ...this.flush()] : pictures;
  }

  /** The picture in progress, if its first packet came. After a gap it resumes at a GOB header. */
  flush(): H263Picture[] {
    const whole = this.#isWhole();
    const [fragments, size, before] = [this.#fragments, this.#size, this.#finished];
    const [first] = fragments;
    if (first === undefined) return [];
    [this.#fragments, this.#size, this.#finished] = [[], 0, fragments.at(-1)!.sequenceNumber];
    let previous = first.sequenceNumber - 1;
    const usable = fragments.filter(({ sequenceNumber, mode }) => {
      const follows =
        begins(first) && (mode === 'A' || sequenceDistance(previous, sequenceNumber) === 1);
      if (follows) previous = sequenceNumber;
      return follows;
    });
    this.dropped += fragments.length - usable.length;
    const gap =
      this.#lostPicture ||
      (before !== undefined && sequenceDistance(before, first.sequenceNumber) !== 1);
    this.#lostPicture = usable.length === 0;
    if (this.#lostPicture) return [];
    const data = join(usable, size);
    const keyFrame = ((data[4] ?? 2) & 2) === 0;
    return [{ data, timestamp: this.#timestamp, keyFrame, damaged: !whole || (gap && !keyFrame) }];
  }

  #insert(fragment: Fragment): void {
    const fragments = this.#fragments;
    const at = fragments.findLastIndex(
      (other) => sequenceDistance(other.sequenceNumber, fragment.sequenceNumber) >= 0,
    );
    const full =
      this.#size + fragment.data.length > this.#maxSize || fragments.length === MAX_FRAGMENTS;
    if (full || fragments[at]?.sequenceNumber === fragment.sequenceNumber) {
      this.dropped++;
    } else {
      fragments.splice(at + 1, 0, fragment);
      this.#size += fragment.data.length;
    }
  }

  #isWhole(): boolean {
    const [first, last] = [this.#fragments[0], this.#fragments.at(-1)];
    if (!first || !last?.marker || !begins(first)) return false;
    return (
      sequenceDistance(first.sequenceNumber, last.sequenceNumber) === this.#fragments.length - 1
    );
  }
}
