/** What one participant says of a source that it hears (RFC 3550 6.4.1). */
export interface ReceptionReport {
  readonly ssrc: number;
  /** In 256ths, since the report before. */
  readonly fractionLost: number;
  /** Since reception began; negative when duplicates outnumber losses. */
  readonly packetsLost: number;
  /** The low 16 bits are the sequence number, the high 16 its wraps. */
  readonly highestSequence: number;
  /** In timestamp units. */
  readonly jitter: number;
  /** The middle 32 bits of the last sender report's NTP time, or 0. */
  readonly lastSenderReport: number;
  /** In 65536ths of a second. */
  readonly delaySinceSenderReport: number;
}

/** An SDES item: 1 CNAME, 2 NAME, 3 EMAIL, 4 PHONE, 5 LOC, 6 TOOL, 7 NOTE, 8 PRIV. */
export interface SdesItem {
  readonly type: number;
  /** Text, or the bytes themselves when they are not UTF-8. */
  readonly value: string | Uint8Array;
}

interface Report {
  readonly ssrc: number;
  readonly reports: readonly ReceptionReport[];
  /** The profile-specific extension, in whole words. */
  readonly extension?: Uint8Array;
}

/** One packet of a compound RTCP datagram (RFC 3550 6, RFC 4585 6.3.1, RFC 5104 4.3.1). */
export type RtcpPacket =
  | (Report & {
      readonly type: 'sr';
      readonly ntpSeconds: number;
      readonly ntpFraction: number;
      readonly timestamp: number;
      readonly packetCount: number;
      readonly octetCount: number;
    })
  | (Report & { readonly type: 'rr' })
  | {
      readonly type: 'sdes';
      readonly chunks: readonly { readonly ssrc: number; readonly items: readonly SdesItem[] }[];
    }
  | { readonly type: 'bye'; readonly ssrcs: readonly number[]; readonly reason?: string }
  | {
      readonly type: 'app';
      readonly subtype: number;
      readonly ssrc: number;
      /** Four characters. */
      readonly name: string;
      readonly data: Uint8Array;
    }
  | { readonly type: 'pli'; readonly ssrc: number; readonly mediaSsrc: number }
  | {
      readonly type: 'fir';
      readonly ssrc: number;
      readonly requests: readonly { readonly ssrc: number; readonly sequenceNumber: number }[];
    }
  | {
      readonly type: 'unknown';
      readonly packetType: number;
      /** The five bits after the padding flag. */
      readonly count: number;
      readonly body: Uint8Array;
    };

export const SR = 200;
export const RR = 201;
export const SDES = 202;
export const BYE = 203;
export const APP = 204;
export const PAYLOAD_FEEDBACK = 206;
export const PLI_FORMAT = 1;
export const FIR_FORMAT = 4;
