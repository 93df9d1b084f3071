import { CodecError } from '@x/bitstream';
import { unsigned } from './octets.js';

/** An encoding, as SDP's `rtpmap` names it. */
export interface PayloadFormat {
  /** Compared without regard to case. */
  readonly name: string;
  readonly clockRate: number;
  /** Default 1. */
  readonly channels?: number | undefined;
}

// RFC 3551 tables 4 and 5.
const STATIC: readonly (readonly [type: number, name: string, rate: number, channels?: number])[] =
  [
    [0, 'PCMU', 8000],
    [3, 'GSM', 8000],
    [4, 'G723', 8000],
    [5, 'DVI4', 8000],
    [6, 'DVI4', 16000],
    [7, 'LPC', 8000],
    [8, 'PCMA', 8000],
    [9, 'G722', 8000],
    [10, 'L16', 44100, 2],
    [11, 'L16', 44100],
    [12, 'QCELP', 8000],
    [13, 'CN', 8000],
    [14, 'MPA', 90000],
    [15, 'G728', 8000],
    [16, 'DVI4', 11025],
    [17, 'DVI4', 22050],
    [18, 'G729', 8000],
    [25, 'CelB', 90000],
    [26, 'JPEG', 90000],
    [28, 'nv', 90000],
    [31, 'H261', 90000],
    [32, 'MPV', 90000],
    [33, 'MP2T', 90000],
    [34, 'H263', 90000],
  ];

function staticFormat([, name, clockRate, channels]: (typeof STATIC)[number]): PayloadFormat {
  return channels ? { name, clockRate, channels } : { name, clockRate };
}

const same = (a: PayloadFormat, b: PayloadFormat): boolean =>
  a.clockRate === b.clockRate &&
  (a.channels ?? 1) === (b.channels ?? 1) &&
  a.name.toLowerCase() === b.name.toLowerCase();

/** The payload types of one direction of a session: RFC 3551's, and those that signalling binds. */
export class PayloadTypeMap {
  readonly #bound = new Map<number, PayloadFormat>();

  set(payloadType: number, format: PayloadFormat): this {
    this.#bound.set(unsigned(payloadType, 127, 'payloadType'), format);
    return this;
  }

  formatOf(payloadType: number): PayloadFormat | undefined {
    const row = STATIC.find(([type]) => type === payloadType);
    return this.#bound.get(payloadType) ?? (row && staticFormat(row));
  }

  typeOf(format: PayloadFormat): number | undefined {
    for (const [type, bound] of this.#bound) if (same(bound, format)) return type;
    return STATIC.find((row) => !this.#bound.has(row[0]) && same(staticFormat(row), format))?.[0];
  }

  /** The format's type. One that has none is bound to `preferred` if free, or else from 96 up. */
  assign(format: PayloadFormat, preferred: number = 96): number {
    const known = this.typeOf(format);
    if (known !== undefined) return known;
    const dynamic = Array.from({ length: 32 }, (_, i) => 96 + i);
    const free = [preferred, ...dynamic].find((type) => !this.formatOf(type));
    if (free === undefined) {
      throw new CodecError('limit', { reason: 'every dynamic payload type is bound' });
    }
    this.set(free, format);
    return free;
  }
}
