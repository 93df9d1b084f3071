import { CodecError } from '@x/bitstream';
import { expandAlaw, expandUlaw } from '../g711.js';
import { toSample } from '../samples.js';

/** How a file stores its samples. */
export type WavEncoding =
  'pcm8' | 'pcm16' | 'pcm24' | 'pcm32' | 'float32' | 'float64' | 'alaw' | 'ulaw';

/** What a file's `fmt ` chunk says. */
export interface WavFormat {
  readonly sampleRate: number;
  readonly channels: number;
  readonly encoding: WavEncoding;
}

interface Layout {
  readonly tag: number;
  readonly bytes: number;
  read(view: DataView, at: number, littleEndian: boolean): number;
}

const read24 = (view: DataView, at: number, little: boolean): number =>
  view.getInt16(little ? at + 1 : at, little) + view.getUint8(little ? at : at + 2) / 256;

export const LAYOUTS: Readonly<Record<WavEncoding, Layout>> = {
  pcm8: { tag: 1, bytes: 1, read: (view, at) => (view.getUint8(at) - 128) << 8 },
  pcm16: { tag: 1, bytes: 2, read: (view, at, le) => view.getInt16(at, le) },
  pcm24: { tag: 1, bytes: 3, read: (view, at, le) => toSample(read24(view, at, le)) },
  pcm32: { tag: 1, bytes: 4, read: (view, at, le) => toSample(view.getInt32(at, le) / 65536) },
  float32: { tag: 3, bytes: 4, read: (view, at, le) => toSample(view.getFloat32(at, le) * 32768) },
  float64: { tag: 3, bytes: 8, read: (view, at, le) => toSample(view.getFloat64(at, le) * 32768) },
  alaw: { tag: 6, bytes: 1, read: (view, at) => expandAlaw(view.getUint8(at)) },
  ulaw: { tag: 7, bytes: 1, read: (view, at) => expandUlaw(view.getUint8(at)) },
};

const EXTENSIBLE = 0xfffe;
export const MAX_CHANNELS = 64;

const TAG_NAMES: Readonly<Record<number, string>> = {
  0x01: 'PCM',
  0x02: 'Microsoft ADPCM',
  0x03: 'floating-point',
  0x06: 'A-law',
  0x07: 'µ-law',
  0x10: 'OKI ADPCM',
  0x11: 'IMA ADPCM',
  0x14: 'G.723 ADPCM',
  0x20: 'Yamaha ADPCM',
  0x22: 'TrueSpeech',
  0x31: 'GSM 06.10',
  0x40: 'G.721 ADPCM',
  0x42: 'G.723.1',
  0x45: 'G.726',
  0x50: 'MPEG audio',
  0x55: 'MP3',
  0x64: 'G.726',
  0x65: 'G.722',
  0x83: 'G.729',
  0xff: 'AAC',
  0x160: 'WMA',
  0x161: 'WMA',
  0x28f: 'G.722',
  0x2000: 'AC-3',
  0xf1ac: 'FLAC',
};

/** Reads the body of a `fmt ` chunk, which starts at `offset` in the file. */
export function parseFormat(view: DataView, little: boolean, offset: number): WavFormat {
  const fault = (code: CodecError['code'], expected: string, found: string): CodecError =>
    new CodecError(code, { path: 'fmt', offset, expected, found });
  let tag = view.byteLength < 2 ? 0 : view.getUint16(0, little);
  const least = tag === EXTENSIBLE ? 40 : 16;
  if (view.byteLength < least) throw fault('malformed', `${least} bytes`, `${view.byteLength}`);
  // The sub-format is a GUID whose first field is the ordinary tag.
  if (tag === EXTENSIBLE) tag = view.getUint16(24, little);
  const channels = view.getUint16(2, little);
  const sampleRate = view.getUint32(4, little);
  const frameBytes = view.getUint16(12, little);
  const bits = view.getUint16(14, little);
  if (channels < 1 || channels > MAX_CHANNELS) {
    throw fault('unsupported', `1 to ${MAX_CHANNELS} channels`, `${channels}`);
  }
  if (sampleRate < 1000 || sampleRate > 768_000) {
    throw fault('unsupported', 'a sample rate from 1000 to 768000', `${sampleRate}`);
  }
  // 20 or 24 bits may sit in a wider container; a frame size too small for the bits is a slip.
  const bytes = Math.max(Math.ceil(bits / 8), Math.floor(frameBytes / channels));
  const encodings = Object.keys(LAYOUTS) as WavEncoding[];
  const encoding = encodings.find((e) => LAYOUTS[e].tag === tag && LAYOUTS[e].bytes === bytes);
  if (encoding) return { sampleRate, channels, encoding };
  const width = encodings.some((e) => LAYOUTS[e].tag === tag) ? `${bits}-bit ` : '';
  const name = `${width}${TAG_NAMES[tag] ?? 'unknown'} audio (format 0x${tag.toString(16)})`;
  throw fault('unsupported', 'PCM, floating-point, A-law or µ-law audio', name);
}

const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^ID3|^\xff[\xe2\xe3\xf2\xf3\xfa\xfb]/, 'an MP3 file'],
  [/^\xff[\xf0\xf1\xf8\xf9]/, 'an AAC file'],
  [/^OggS/, 'an Ogg file'],
  [/^fLaC/, 'a FLAC file'],
  [/^FORM/, 'an AIFF file'],
  [/^\.snd/, 'a Sun AU file'],
  [/^caff/, 'a Core Audio (CAF) file'],
  [/^#!AMR/, 'an AMR file'],
  [/^riff/, 'a Wave64 file'],
  [/^NIST/, 'a NIST SPHERE file'],
  [/^.{4}ftyp/s, 'an MP4 (M4A) file'],
  [/^.E\xdf\xa3/s, 'a Matroska or WebM file'],
  [/^0&\xb2u/, 'a WMA (ASF) file'],
  [/^RIFF.{4}AVI /s, 'an AVI file'],
  [/^RIFF/, 'another kind of RIFF file'],
];

/** The error for a file that is not WAV, which names it by its first bytes, given as Latin-1. */
export function notWav(start: string): CodecError {
  const name = SIGNATURES.find(([signature]) => signature.test(start))?.[1];
  return new CodecError(name ? 'unsupported' : 'malformed', {
    expected: 'a WAV file',
    found: name ?? (start === '' ? 'no bytes' : 'no RIFF header'),
    offset: 0,
  });
}
