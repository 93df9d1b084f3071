import {
  decodeAlaw,
  decodeLinear,
  decodeUlaw,
  encodeAlaw,
  encodeLinear,
  encodeUlaw,
} from '@x/audio';
import { printable } from '@x/bitstream';
import { CallError } from '@x/call';

/** A way for audio to cross the serial line. */
export interface VoiceFormat {
  /** The modem's number for it. */
  readonly code: number;
  readonly bits: number;
  encode(samples: Int16Array): Uint8Array;
  decode(bytes: Uint8Array): Int16Array;
}

const eightBit = (offset: number): Omit<VoiceFormat, 'code'> => ({
  bits: 8,
  encode: (samples) => Uint8Array.from(samples, (s) => Math.min(127, (s + 128) >> 8) ^ offset),
  decode: (bytes) => Int16Array.from(bytes, (byte) => (byte ^ offset) << 8),
});

/** By name, since makers number them as they please. 16 bits come last: they overrun many links. */
const known = (): [RegExp, Omit<VoiceFormat, 'code'>][] => [
  [/G\.?711 ?U|\bM?U[- ]?LAW/i, { bits: 8, encode: encodeUlaw, decode: decodeUlaw }],
  [/G\.?711 ?A|\bA[- ]?LAW/i, { bits: 8, encode: encodeAlaw, decode: decodeAlaw }],
  [/\bUNSIGNED|\bLINEAR/i, eightBit(0x80)],
  [/\bSIGNED/i, eightBit(0)],
  [
    /\bSIGNED|\bLINEAR/i,
    {
      bits: 16,
      encode: (samples) => encodeLinear(samples, 'little'),
      decode: (bytes) => decodeLinear(bytes, 'little'),
    },
  ],
];

/** Whether `8000`, `(7200,8000)` or `(4000-11025)` includes 8000. */
const hasLineRate = (rates: string): boolean =>
  [...rates.matchAll(/(\d+)(?:-(\d+))?/g)].some(
    ([, low, high = low]) => Number(low) <= 8000 && Number(high) >= 8000,
  );

/** The best of the formats that `AT+VSM=?` lists, each as `code,"name",bits,timing,rates,…`. */
export function chooseFormat(reply: readonly string[]): VoiceFormat {
  const offers = reply.flatMap((line) => {
    const match = /(\d+), ?"([^"]*)", ?(\d+), ?\d+, ?(\([^)]*\)|[\d-]+)/.exec(line);
    return match ? [{ code: +match[1]!, name: match[2]!, bits: +match[3]!, rates: match[4]! }] : [];
  });
  for (const [name, format] of known()) {
    const offer = offers.find(
      (o) => name.test(o.name) && o.bits === format.bits && hasLineRate(o.rates),
    );
    if (offer) return { code: offer.code, ...format };
  }
  const names = printable(offers.map(({ name }) => name).join(', ')) || 'nothing';
  throw new CallError('incompatible', `The modem has no G.711 or PCM at 8 kHz; it offers ${names}`);
}
