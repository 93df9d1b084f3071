import type { Connection, DirectMedia } from './connection.js';
import type { CallEnd } from './end.js';
import type { UserInput } from './input.js';
import type { MediaFormat } from './media/format.js';

/**
 * What a protocol does when the application acts on one leg. Each is called only in a phase where it
 * makes sense; one that is left out is `unsupported`. If `progress` or `answer` throws or rejects,
 * the call ends.
 */
export interface LegDriver {
  /** Incoming: tell the caller. It is called when either flag, or neither, is first wanted. */
  progress?(state: {
    readonly alerting: boolean;
    readonly earlyMedia: boolean;
  }): void | Promise<void>;
  /** Incoming: answer, with `leg.formats`, and call `leg.established` when the call is up. */
  answer?(): void | Promise<void>;
  /**
   * Called once, however the call ends: tell the peer if `end.by` is `local`, and free everything.
   * `end.forwardedTo` is a forward. The endpoint's `close` waits for the promise.
   */
  release(end: CallEnd): void | Promise<void>;
  /**
   * Send it, or give false: a string then comes back as tones, and a tone is played as audio.
   * Tones are already spaced out.
   */
  sendInput?(input: UserInput): boolean | Promise<boolean>;
  /** These three resolve when the peer has agreed. `hold` and `changeMedia` come one at a time. */
  hold?(held: boolean): void | Promise<void>;
  transfer?(target: string | Connection): Promise<void>;
  changeMedia?(formats: readonly MediaFormat[]): Promise<void>;
  readonly directMedia?: DirectMedia | undefined;
}
