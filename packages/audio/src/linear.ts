import { CodecError } from '@x/bitstream';

/** RTP's L16 is big-endian; WAV and most devices are little-endian. */
export type ByteOrder = 'big' | 'little';

/** Samples to 16-bit linear bytes. */
export function encodeLinear(samples: Int16Array, order: ByteOrder): Uint8Array {
  const bytes = new Uint8Array(samples.length * 2);
  const low = order === 'little' ? 0 : 1;
  for (let i = 0; i < samples.length; i++) {
    bytes[2 * i + low] = samples[i]!;
    bytes[2 * i + 1 - low] = samples[i]! >> 8;
  }
  return bytes;
}

/** 16-bit linear bytes to samples. */
export function decodeLinear(bytes: Uint8Array, order: ByteOrder): Int16Array {
  if (bytes.length % 2 !== 0) {
    throw new CodecError('truncated', {
      expected: 'two bytes a sample',
      found: `${bytes.length} bytes`,
      offset: bytes.length - 1,
    });
  }
  const samples = new Int16Array(bytes.length / 2);
  const low = order === 'little' ? 0 : 1;
  for (let i = 0; i < samples.length; i++) {
    samples[i] = bytes[2 * i + low]! | (bytes[2 * i + 1 - low]! << 8);
  }
  return samples;
}
