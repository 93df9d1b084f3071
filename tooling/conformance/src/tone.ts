import { generateTone, singleTone } from '@x/audio';
import { play, receiveAudio, type Connection } from '@x/call';
import { until } from './isolated.js';

const BLOCK = 160;
/** In milliseconds. */
const ENOUGH = 400;

/** The milliseconds of 8 kHz audio in which a tone of `frequency` has most of the power. */
export function toneTime(samples: Int16Array, frequency: number): number {
  let total = 0;
  for (let start = 0; start + BLOCK <= samples.length; start += BLOCK) {
    let [real, imaginary, power] = [0, 0, 0];
    for (const [i, sample] of samples.subarray(start, start + BLOCK).entries()) {
      real += sample * Math.cos((2 * Math.PI * frequency * i) / 8000);
      imaginary += sample * Math.sin((2 * Math.PI * frequency * i) / 8000);
      power += sample ** 2;
    }
    const share = (2 * (real ** 2 + imaginary ** 2)) / BLOCK / power;
    if (power > BLOCK * 300 ** 2 && share > 0.7) total += BLOCK / 8;
  }
  return total;
}

export async function hearTone(leg: Connection, frequency: number): Promise<void> {
  let heard = 0;
  const stop = receiveAudio(leg, (samples) => (heard += toneTime(samples, frequency)));
  await until(() => heard >= ENOUGH, `${frequency} Hz from the peer`).finally(stop);
}

/** Plays one tone on a leg until the peer has heard it, and the leg has heard the peer's. */
export async function exchangeTones(
  leg: Connection,
  { sent, expected }: { readonly sent: number; readonly expected: number },
  heardThere: (frequency: number) => number,
): Promise<void> {
  const stop = new AbortController();
  void play(leg, generateTone(singleTone(sent, { duration: 60_000 })), { signal: stop.signal });
  try {
    await hearTone(leg, expected);
    await until(() => heardThere(sent) >= ENOUGH, `the peer to hear ${sent} Hz`);
  } finally {
    stop.abort();
  }
}
