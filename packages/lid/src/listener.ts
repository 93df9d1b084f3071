import {
  AlertDetector,
  DtmfDetector,
  EchoCanceller,
  SignalDetector,
  SilenceDetector,
  type EchoLevel,
  type ProgressTone,
  type Signal,
  type TonePlan,
} from '@x/audio';

/** Frames after a digit was played in which the same digit is taken for its echo. */
const ECHO_FRAMES = 8;

/** What is heard in one frame. */
export interface Heard {
  readonly signals: readonly Signal[];
  readonly voice: boolean;
  /** The exchange asks to send call-waiting caller ID. */
  readonly alert: boolean;
}

/** Listens to one off-hook period of a line. */
export class Listener {
  readonly #signals: SignalDetector;
  readonly #silence = new SilenceDetector();
  readonly #alert = new AlertDetector();
  readonly #ownDigits = new DtmfDetector();
  #canceller: EchoCanceller | undefined;
  #ownDigit: string | undefined;
  #sinceOwnDigit = 0;
  #echoed = false;

  constructor(plan: TonePlan, echoTail: number) {
    this.#signals = new SignalDetector({ plan });
    this.#canceller = echoTail > 0 ? new EchoCanceller({ tail: echoTail }) : undefined;
  }

  get tone(): ProgressTone | undefined {
    return this.#signals.tone;
  }

  cancelEcho(played: Int16Array, captured: Int16Array, level: EchoLevel): Int16Array {
    if (!this.#canceller) return captured;
    this.#canceller.level = level;
    return this.#canceller.process(played, captured);
  }

  hear(played: Int16Array, samples: Int16Array): Heard {
    this.#ownDigits.process(played);
    if (this.#ownDigits.digit) [this.#ownDigit, this.#sinceOwnDigit] = [this.#ownDigits.digit, 0];
    else this.#sinceOwnDigit++;
    const signals = this.#signals.process(samples).filter((signal) => {
      // G.168: a modem that reverses its answer tone cancels its own echo, and asks others not to.
      if ('variant' in signal && signal.variant.endsWith('/')) this.#canceller = undefined;
      if (signal.kind !== 'dtmf') return true;
      if (signal.type === 'start') {
        this.#echoed = signal.digit === this.#ownDigit && this.#sinceOwnDigit < ECHO_FRAMES;
      }
      return !this.#echoed;
    });
    return { signals, voice: !this.#silence.process(samples), alert: this.#alert.process(samples) };
  }
}
