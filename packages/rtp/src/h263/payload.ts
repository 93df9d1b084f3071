import { CodecError } from '@x/bitstream';
import { octets, readU32, truncated, view } from '../octets.js';

/** An RFC 2190 payload. */
export interface H263Payload {
  readonly mode: 'A' | 'B' | 'C';
  /** The bits to ignore in the first and the last byte of `data`. */
  readonly startBits: number;
  readonly endBits: number;
  /** 1 to 5: SQCIF, QCIF, CIF, 4CIF, 16CIF. */
  readonly sourceFormat: number;
  readonly intra: boolean;
  /** The options of H.263 annexes D, E and F. */
  readonly unrestrictedVectors: boolean;
  readonly arithmeticCoding: boolean;
  readonly advancedPrediction: boolean;
  /** In modes B and C: the first macroblock, with HMV1, VMV1, HMV2 and VMV2 in half pixels. */
  readonly macroblock:
    | {
        readonly quantizer: number;
        readonly gob: number;
        readonly address: number;
        readonly predictors: readonly number[];
      }
    | undefined;
  /** For a PB-frame. */
  readonly pb: { readonly dbq: number; readonly trb: number; readonly tr: number } | undefined;
  readonly data: Uint8Array;
}

/**
 * Reads a payload in any of the three modes (RFC 2190 5).
 *
 *     A  |0|P|SBIT |EBIT | SRC |I|U|S|A|   R   |DBQ| TRB |      TR       |
 *
 *     B  |1|P|SBIT |EBIT | SRC |  QUANT  |  GOBN   |       MBA       | R |
 *        |I|U|S|A|    HMV1     |    VMV1     |    HMV2     |    VMV2     |
 *     C  |                 RR (if P)           |DBQ| TRB |      TR       |
 */
export function decodeH263Payload(payload: Uint8Array): H263Payload {
  const { length } = octets(payload, '');
  const first = readU32(payload, 0);
  const isPb = (first & (1 << 30)) !== 0;
  const [mode, size] =
    first >>> 31 === 0 ? (['A', 4] as const) : isPb ? (['C', 12] as const) : (['B', 8] as const);
  if (length < size) throw truncated('header', size, 0, length);
  const [startBits, endBits] = [(first >>> 27) & 7, (first >>> 24) & 7];
  if (startBits + endBits > 8 * (length - size)) {
    throw new CodecError('malformed', {
      offset: 0,
      reason: 'SBIT and EBIT leave out more bits than there are',
    });
  }
  const second = mode === 'A' ? 0 : readU32(payload, 4);
  const flags = mode === 'A' ? first >>> 17 : second >>> 28;
  const last = readU32(payload, size - 4);
  return {
    mode,
    startBits,
    endBits,
    sourceFormat: (first >>> 21) & 7,
    intra: (flags & 8) === 0,
    unrestrictedVectors: (flags & 4) !== 0,
    arithmeticCoding: (flags & 2) !== 0,
    advancedPrediction: (flags & 1) !== 0,
    macroblock:
      mode === 'A'
        ? undefined
        : {
            quantizer: (first >>> 16) & 31,
            gob: (first >>> 11) & 31,
            address: (first >>> 2) & 511,
            predictors: [4, 11, 18, 25].map((shift) => (second << shift) >> 25),
          },
    pb: isPb ? { dbq: (last >>> 11) & 3, trb: (last >>> 8) & 7, tr: last & 255 } : undefined,
    data: view(payload, size, length),
  };
}
