import { invalid } from '../samples.js';
import type { Tone, ToneSegment } from './generator.js';

/** The tones that tell a caller how a call is going. */
export type ProgressTone = 'dial' | 'ringback' | 'busy' | 'congestion';

/** One country's tones. Build your own for a country or a PBX that is not listed. */
export interface TonePlan {
  readonly tones: Readonly<Record<ProgressTone | 'callWaiting', Tone>>;
  /** The bell: milliseconds on, off, on, off and so on, repeated. */
  readonly ringCadence: readonly number[];
}

/** `times` are milliseconds on, off, on, off. */
function cadence(frequencies: number[], times: number[], extra?: Partial<ToneSegment>): Tone {
  const segments = times.map((duration, i) =>
    i % 2 === 0 ? { frequencies, duration, ...extra } : { frequencies: [], duration },
  );
  return { segments, repeat: true };
}

const steady = (...frequencies: number[]): Tone => cadence(frequencies, [Infinity]);

// Where a country has no congestion tone, France's is the one that PBXs use, and Japan's is busy.
const PLANS: Readonly<Record<string, () => TonePlan>> = {
  au: () => ({
    ringCadence: [400, 200, 400, 2000],
    tones: {
      dial: steady(413, 438),
      ringback: cadence([413, 438], [400, 200, 400, 2000]),
      busy: cadence([425], [375, 375]),
      congestion: {
        segments: [-13, -23].flatMap((level) => cadence([425], [375, 375], { level }).segments),
        repeat: true,
      },
      callWaiting: cadence([425], [200, 200, 200, 4400]),
    },
  }),
  de: () => ({
    ringCadence: [1000, 4000],
    tones: {
      dial: steady(425),
      ringback: cadence([425], [1000, 4000]),
      busy: cadence([425], [480, 480]),
      congestion: cadence([425], [240, 240]),
      callWaiting: cadence([425], [200, 200, 200, 5000]),
    },
  }),
  fr: () => ({
    ringCadence: [1500, 3500],
    tones: {
      dial: steady(440),
      ringback: cadence([440], [1500, 3500]),
      busy: cadence([440], [500, 500]),
      congestion: cadence([440], [250, 250]),
      callWaiting: cadence([440], [300, 10_000]),
    },
  }),
  gb: () => ({
    ringCadence: [400, 200, 400, 2000],
    tones: {
      dial: steady(350, 440),
      ringback: cadence([400, 450], [400, 200, 400, 2000]),
      busy: cadence([400], [375, 375]),
      congestion: cadence([400], [400, 350, 225, 525]),
      callWaiting: cadence([400], [100, 4000]),
    },
  }),
  it: () => ({
    ringCadence: [1000, 4000],
    tones: {
      dial: cadence([425], [200, 200, 600, 1000]),
      ringback: cadence([425], [1000, 4000]),
      busy: cadence([425], [500, 500]),
      congestion: cadence([425], [200, 200]),
      callWaiting: cadence([425], [400, 100, 250, 100, 150, 14_000]),
    },
  }),
  jp: () => ({
    ringCadence: [1000, 2000],
    tones: {
      dial: steady(400),
      ringback: cadence([400], [1000, 2000], { modulation: { frequency: 16, depth: 0.9 } }),
      busy: cadence([400], [500, 500]),
      congestion: cadence([400], [500, 500]),
      callWaiting: cadence([400], [500, 8000], { modulation: { frequency: 16, depth: 0.9 } }),
    },
  }),
  us: () => ({
    ringCadence: [2000, 4000],
    tones: {
      dial: steady(350, 440),
      ringback: cadence([440, 480], [2000, 4000]),
      busy: cadence([480, 620], [500, 500]),
      congestion: cadence([480, 620], [250, 250]),
      callWaiting: cadence([440], [300, 10_000]),
    },
  }),
};

/** The plan of `au`, `de`, `fr`, `gb` (or `uk`), `it`, `jp` or `us`, in either case. */
export function tonePlan(country: string): TonePlan {
  const code = country.toLowerCase().replace(/^uk$/, 'gb');
  if (!Object.hasOwn(PLANS, code)) {
    throw invalid('country', `one of ${Object.keys(PLANS).join(', ')} or uk`, country);
  }
  return PLANS[code]!();
}
