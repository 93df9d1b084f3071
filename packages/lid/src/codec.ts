import { Resampler } from '@x/audio';
import { audioCodec, CallError, type AudioCodec, type MediaFormat } from '@x/call';

export const LINE_RATE = 8000;

export function codecOf(format: MediaFormat): AudioCodec {
  const codec = audioCodec(format);
  if (codec) return codec;
  throw new CallError('incompatible', `A line carries G.711, G.722 and L16, not ${format.name}`);
}

/** From a line's samples to one stream of a format. */
export function lineEncoder(format: MediaFormat): (samples: Int16Array) => Uint8Array {
  const codec = codecOf(format);
  const resampler = new Resampler(LINE_RATE, codec.sampleRate);
  const encode = codec.createEncoder();
  return (samples) => encode(resampler.process(samples));
}
