import type { CallerIdMessage } from '@x/audio';

/** Samples in each exchange of audio: 20 ms at 8 kHz. */
export const FRAME_SAMPLES = 160;

/** What a device senses, as it senses it. The `Line` debounces and counts. */
export type DeviceEvent =
  /** Something was plugged in or pulled out. */
  | { readonly type: 'presence'; readonly present: boolean }
  /** Terminal: the loop closed or opened. */
  | { readonly type: 'hook'; readonly offHook: boolean }
  /** Network: ringing current began or ended. */
  | { readonly type: 'ring'; readonly on: boolean }
  /** Network: the exchange reversed the polarity, or broke the loop. */
  | { readonly type: 'answer' | 'disconnect' }
  | { readonly type: 'digit'; readonly digit: string; readonly duration: number }
  | { readonly type: 'message'; readonly message: CallerIdMessage }
  /** What the device was last told to do has failed, and it is on hook if it can be. */
  | { readonly type: 'error'; readonly error: Error };

/** The `Line`, as its device sees it. */
export interface DeviceHost {
  report(event: DeviceEvent): void;
  /** Takes 160 captured samples at 8 kHz and gives 160 to play. The device sets the pace. */
  exchange(captured: Int16Array): Int16Array;
}

interface Device {
  /** What a `line:` URI calls it. */
  readonly name: string;
  readonly present: boolean;
  /** The milliseconds within which its echo returns: 0 if it has none, or cancels its own. */
  readonly echoTail: number;
  /** It reports digits itself. Otherwise they are found in its audio. */
  readonly detectsDigits?: boolean;
  /** It only signals, and never calls `exchange`. */
  readonly lacksAudio?: boolean;
  /** Called once, by the `Line`. */
  attach(host: DeviceHost): void;
  close(): void | Promise<void>;
}

/** A port that a telephone plugs into (FXS). */
export interface TerminalDevice extends Device {
  readonly kind: 'terminal';
  setRinging(on: boolean): void;
  /** Reverses the polarity, to say that the called party has answered. */
  signalAnswer?(): void;
  /** Breaks the loop for a moment, to say that the other party has gone. */
  signalDisconnect?(): void;
}

/** A port that plugs into an exchange (FXO). */
export interface NetworkDevice extends Device {
  readonly kind: 'network';
  /** Its exchange always signals an answer, so none need be guessed from the audio. */
  readonly reportsAnswer?: boolean;
  setOffHook(offHook: boolean): void;
  /** Without this, a flash is timed in software. */
  flash?(duration: number): Promise<void>;
}

/** One analogue port. A `Line` does in software whatever it leaves out. */
export type LineDevice = TerminalDevice | NetworkDevice;
