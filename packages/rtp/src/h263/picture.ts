import { CodecError } from '@x/bitstream';
import { octets, view } from '../octets.js';
import { Bits } from './bits.js';

/** What the picture layer says (H.263 5.1), as far as RFC 2190 needs it. */
export interface PictureHeader {
  readonly temporalReference: number;
  readonly sourceFormat: number;
  /** PTYPE bits 9 to 12, which RFC 2190 calls I, U, S and A. */
  readonly flags: number;
  readonly quantizer: number;
  readonly multipoint: boolean;
  /** DBQUANT and TRB, in a PB-frame. */
  readonly pb: { readonly dbq: number; readonly trb: number } | undefined;
  /** Where the first macroblock begins, in bits. */
  readonly end: number;
}

export const INTER = 8;
export const UNRESTRICTED = 4;
export const ARITHMETIC = 2;

const PICTURE_START = 0x20;

export const startsPicture = (bytes: Uint8Array, at: number): boolean =>
  bytes[at] === 0 && bytes[at + 1] === 0 && (bytes[at + 2] ?? 0) >>> 2 === PICTURE_START;

export function readPictureHeader(picture: Uint8Array): PictureHeader {
  if (!startsPicture(octets(picture, ''), 0)) {
    throw new CodecError('malformed', {
      offset: 0,
      reason: 'an H.263 picture begins with a picture start code',
    });
  }
  const bits = new Bits(picture, 22, picture.length * 8);
  const temporalReference = bits.read(8);
  const sourceFormat = bits.read(8) & 7;
  if (sourceFormat < 1 || sourceFormat > 5) {
    throw new CodecError(sourceFormat === 7 ? 'unsupported' : 'malformed', {
      bitOffset: 35,
      expected: 'a source format of 1996 H.263, SQCIF to 16CIF',
      found: sourceFormat === 7 ? 'H.263+, which RFC 2190 cannot carry' : String(sourceFormat),
    });
  }
  const [flags, isPb, quantizer, multipoint] = [
    bits.read(4),
    bits.read(1),
    bits.read(5),
    bits.read(1) === 1,
  ];
  if (multipoint) bits.read(2);
  const pb = isPb ? { trb: bits.read(3), dbq: bits.read(2) } : undefined;
  while (bits.read(1)) bits.read(8);
  return { temporalReference, sourceFormat, flags, quantizer, multipoint, pb, end: bits.position };
}

/** The bit positions of the start codes, sixteen zeros and a one, which need not be byte-aligned. */
export function findStartCodes(bytes: Uint8Array): number[] {
  const found: number[] = [];
  for (let at = bytes.indexOf(0); at >= 0; at = bytes.indexOf(0, at)) {
    const before = bytes[at - 1] ?? 1;
    const firstZero = at * 8 - (31 - Math.clz32(before & -before));
    while (bytes[at] === 0) at++;
    if (at === bytes.length) break;
    const one = at * 8 + Math.clz32(bytes[at]!) - 24;
    if (one - firstZero >= 16) found.push(one - 16);
  }
  return found;
}

/** Cuts an H.263 stream at its picture start codes. Bytes before the first are a piece too. */
export function splitH263(stream: Uint8Array): Uint8Array[] {
  const pictures: Uint8Array[] = [];
  let start = 0;
  for (let at = octets(stream, '').indexOf(0, 1); at >= 0; at = stream.indexOf(0, at + 1)) {
    if (startsPicture(stream, at)) pictures.push(view(stream, start, (start = at)));
  }
  if (start < stream.length) pictures.push(view(stream, start, stream.length));
  return pictures;
}
