import { CallError, negotiateFormats, sameFormat, type MediaFormat, type MediaKind } from '@x/call';
import type { CallContext } from '../context.js';
import type { DataType } from '../messages.js';
import { audio } from './audio.js';
import { fax } from './fax.js';
import type { Coding, MediaSession, MediaType } from './media-type.js';
import { video } from './video.js';

/** Every kind of media that a call can carry, the most needed first. */
export const MEDIA_TYPES: readonly MediaType[] = [audio, video, fax];

/** Bit/s that video leaves for audio both ways, and the least at which it is worth opening. */
const [AUDIO_SHARE, MIN_VIDEO] = [128_000, 16_000];

/** A call begins with audio if it can, and fax then takes its place when one side asks. */
export const atStart = <T extends Coding>(codings: readonly T[]): readonly T[] =>
  codings.some(({ format }) => format.kind === 'audio')
    ? codings.filter(({ format }) => format.kind !== 'fax')
    : codings;

/** The milliseconds of audio in a packet that is sent, unless the peer takes fewer. */
export const PACKET_TIME = 20;

export const typeOf = ({ kind }: MediaFormat): MediaType | undefined =>
  MEDIA_TYPES.find((type) => type.kind === kind);

export const dataTypeOf = (coding: Coding): DataType | undefined =>
  typeOf(coding.format)?.toDataType(coding);

export function codingOf(dataType: DataType): Coding | undefined {
  for (const type of MEDIA_TYPES) {
    const coding = type.fromDataType(dataType);
    if (coding) return coding;
  }
  return undefined;
}

/** How to send to a peer that can receive `coding`. */
export const forSending = <T extends Coding>(coding: T): T =>
  (coding.packetTime ?? Infinity) <= PACKET_TIME ? coding : { ...coding, packetTime: PACKET_TIME };

/** The formats that a call may use, and its media sessions. */
export class CallMedia {
  readonly #call: CallContext;
  readonly #sessions = new Map<MediaKind, MediaSession>();
  /** The call's formats, for as long as the application has not chosen their order. */
  readonly #unordered: readonly MediaFormat[] | undefined;
  #filtered: [from: readonly MediaFormat[], to: readonly MediaFormat[]] | undefined;

  constructor(call: CallContext, ordered: boolean) {
    this.#call = call;
    this.#unordered = ordered ? undefined : call.leg.formats;
  }

  /** The application's formats that H.323 can carry. The same array until they change. */
  get formats(): readonly MediaFormat[] {
    const all = this.#call.leg.formats;
    if (this.#filtered?.[0] !== all) {
      // UDPTL cannot be encrypted.
      const clear = this.#call.leg.encryption !== 'required';
      const usable = all.filter((f) => (clear || f.kind !== 'fax') && dataTypeOf({ format: f }));
      this.#filtered = [all, usable.map((format) => typeOf(format)!.complete?.(format) ?? format)];
    }
    return this.#filtered[1];
  }

  session(kind: MediaKind): MediaSession | undefined {
    return this.#sessions.get(kind);
  }

  /** Throws if the call could have no media, so that nobody is rung for nothing. */
  checkUsable(): void {
    const { connection, encryption } = this.#call.leg;
    const first = atStart(this.formats.map((format) => ({ format })));
    const needed = 2 * Math.min(...first.map(({ format }) => format.bitRate));
    const { available } = connection.bandwidth;
    if (this.formats.length === 0) {
      throw new CallError('incompatible', 'None of the formats can be carried over H.323');
    }
    if (encryption === 'required' && !this.#call.srtp) {
      throw new CallError(
        'incompatible',
        'The call must be encrypted, which needs tls or keysInClear',
      );
    }
    if (needed > available) {
      throw new CallError('no-bandwidth', `${needed} bit/s are needed, and ${available} are free`);
    }
  }

  /** Binds the ports for `formats`, so that the machines need not wait for them. */
  async prepare(formats: readonly MediaFormat[] = this.formats): Promise<void> {
    for (const type of MEDIA_TYPES) {
      if (this.#sessions.has(type.kind) || !formats.some(({ kind }) => kind === type.kind))
        continue;
      this.#sessions.set(type.kind, await type.open(this.#call));
    }
  }

  /** The peer's coding, reduced to what this side can do, if it may be used at all. */
  accept<T extends Coding>(coding: T): T | undefined {
    const isVideo = coding.format.kind === 'video';
    if (!isVideo && this.formats.includes(coding.format)) return coding;
    const [format] = negotiateFormats(this.formats, [coding.format]);
    if (!format || !isVideo) return format && { ...coding, format };
    // Video shrinks to the call's budget, so that it never costs the call its audio.
    const { available, used } = this.#call.leg.connection.bandwidth;
    const room = Math.floor((available + used - AUDIO_SHARE) / 200) * 100;
    const bitRate = Math.min(format.bitRate, room);
    return room < MIN_VIDEO ? undefined : { ...coding, format: { ...format, bitRate } };
  }

  /** Puts the peer's codings in this side's order, if the application chose one. */
  rank<T extends Coding>(codings: readonly T[]): readonly T[] {
    if (this.#call.leg.formats === this.#unordered) return codings;
    const place = ({ format }: Coding): number =>
      this.formats.findIndex((f) => sameFormat(f, format));
    return codings.toSorted((a, b) => place(a) - place(b));
  }
}
