import { Resampler } from '@x/audio';
import { audioCodec, CallError, Playout, type Leg, type LegDriver } from '@x/call';
import { LINE_RATE, lineEncoder } from '../codec.js';
import type { LineEvents } from '../line-events.js';
import type { Line } from '../line.js';

/** What a call does on either kind of line: its audio, its digits, and noticing the line fail. */
export class LineLeg {
  readonly leg: Leg;
  readonly line: Line;
  readonly #reportDigits: boolean;
  readonly #stops: (() => void)[] = [];
  #open = false;

  constructor(leg: Leg, line: Line, reportDigits: boolean) {
    this.leg = leg;
    this.line = line;
    this.#reportDigits = reportDigits;
    if (leg.encryption === 'required') {
      throw new CallError('incompatible', 'An analogue line cannot be encrypted');
    }
    this.on('presence', () => {
      leg.ended({ reason: 'connection-lost', detail: 'the line was disconnected' });
    });
    this.on('error', (error) => {
      leg.connection.hangUp({ reason: 'failed', detail: error.message });
    });
  }

  /** Listens to the line until the call ends. */
  on<Name extends keyof LineEvents>(
    name: Name,
    listener: (...args: LineEvents[Name]) => void,
  ): void {
    const guarded = (...args: LineEvents[Name]): void => {
      this.leg.guard(() => {
        listener(...args);
      });
    };
    this.#stops.push(this.line.on(name, guarded));
  }

  /** Opens audio both ways, in the first format that has a codec, so a bridge need not transcode. */
  openAudio(): void {
    if (this.#open) return;
    this.#open = true;
    const { leg, line } = this;
    const format = leg.formats.find(audioCodec);
    if (!format) throw new CallError('incompatible', 'A line needs G.711, G.722 or L16');
    if (this.#reportDigits) {
      leg.update({ digitsInBand: true });
      this.on('digit', (digit, duration) => {
        leg.input({ type: 'tone', digit, duration });
      });
    }

    const port = leg.openReceive(format);
    const encode = lineEncoder(format);
    let timestamp = 0;
    this.on('audio', (samples) => {
      port.deliver({ payload: encode(samples), timestamp, marker: false });
      timestamp = (timestamp + (samples.length * format.clockRate) / LINE_RATE) >>> 0;
    });

    const playout = new Playout(format, line.clock);
    const resampler = new Resampler(playout.sampleRate, LINE_RATE);
    leg.openSend(format, { send: playout.push.bind(playout) });
    this.#stops.push(
      line.addSource((count) =>
        resampler.process(playout.read((count * playout.sampleRate) / LINE_RATE)),
      ),
    );
  }

  /** A driver with what both kinds share. */
  driver(own: LegDriver): LegDriver {
    return {
      sendInput: async (input) => {
        if (input.type === 'string' || !this.line.offHook) return false;
        if (input.type === 'tone') {
          this.leg.guard(() =>
            this.line.sendDigits(input.digit, { duration: input.duration, gap: 40 }),
          );
          return true;
        }
        if (this.line.device.kind === 'terminal') return false;
        await this.line.flash();
        return true;
      },
      // A line cannot tell its far end, so a hold only silences it.
      hold: () => undefined,
      ...own,
      release: (end) => {
        for (const stop of this.#stops.splice(0)) stop();
        return own.release(end);
      },
    };
  }
}
