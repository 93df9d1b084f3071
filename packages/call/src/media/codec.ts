import {
  decodeAlaw,
  decodeLinear,
  decodeUlaw,
  encodeAlaw,
  encodeLinear,
  encodeUlaw,
  G722Decoder,
  G722Encoder,
} from '@x/audio';
import { CallError } from '../end.js';
import type { MediaFormat } from './format.js';

/** Turns one audio format into samples and back. An encoder or decoder serves one stream. */
export interface AudioCodec {
  readonly sampleRate: number;
  /** Payload bytes for each timestamp unit. */
  readonly bytesPerTick: number;
  createEncoder(): (samples: Int16Array) => Uint8Array;
  createDecoder(): (payload: Uint8Array) => Int16Array;
}

/** The codec of G.711, G.722 or L16; nothing for another format. */
export function audioCodec({ kind, name, clockRate }: MediaFormat): AudioCodec | undefined {
  if (kind !== 'audio') return undefined;
  const byte = { sampleRate: clockRate, bytesPerTick: 1 };
  switch (name.toUpperCase()) {
    case 'PCMU':
      return { createEncoder: () => encodeUlaw, createDecoder: () => decodeUlaw, ...byte };
    case 'PCMA':
      return { createEncoder: () => encodeAlaw, createDecoder: () => decodeAlaw, ...byte };
    case 'G722':
      return {
        sampleRate: 16_000,
        bytesPerTick: 1,
        createEncoder: () => G722Encoder.prototype.encode.bind(new G722Encoder()),
        createDecoder: () => G722Decoder.prototype.decode.bind(new G722Decoder()),
      };
    case 'L16':
      return {
        sampleRate: clockRate,
        bytesPerTick: 2,
        createEncoder: () => (samples) => encodeLinear(samples, 'big'),
        createDecoder: () => (payload) =>
          decodeLinear(payload.subarray(0, payload.length & ~1), 'big'),
      };
    default:
      return undefined;
  }
}

export function requireCodec(format: MediaFormat): AudioCodec {
  const codec = audioCodec(format);
  if (codec) return codec;
  throw new CallError(
    'incompatible',
    `${format.name} can be relayed, but there is no codec for it`,
  );
}
