import type { Timer } from '@x/call';
import type { Coding, MediaSession } from '../media/media-type.js';
import type { H245Link } from './link.js';

/** H.245 counts bit rates in hundreds, up to this many. */
const MAX_RATE = 0xffffff;

/** A channel on which the peer sends, and the request to close it (H.245 C.4 and C.6). */
export class IncomingChannel {
  readonly number: number;
  readonly coding: Coding;
  readonly #link: H245Link;
  readonly #session: MediaSession;
  #open = true;
  #timer: Timer | undefined;

  /** Opens the stream, and throws as `Leg.openReceive` does. */
  constructor(link: H245Link, session: MediaSession, number: number, coding: Coding) {
    this.#link = link;
    this.#session = session;
    this.number = number;
    this.coding = coding;
    const logicalChannelNumber = number;
    session.openReceive(coding, {
      requestKeyFrame() {
        const type = { videoFastUpdatePicture: null };
        link.send({ command: { miscellaneousCommand: { logicalChannelNumber, type } } });
      },
      limitBitRate(bitRate) {
        const maximumBitRate = Math.max(0, Math.floor(bitRate / 100));
        const restriction =
          maximumBitRate <= MAX_RATE ? { maximumBitRate } : { noRestriction: null };
        link.send({
          command: { flowControlCommand: { scope: { logicalChannelNumber }, restriction } },
        });
      },
      onClose: () => {
        if (this.#open && !link.call.ended) this.#requestClose();
      },
    });
  }

  closeAnswered(): void {
    this.#timer?.cancel();
  }

  close(): void {
    this.#open = false;
    this.#timer?.cancel();
    this.#session.closeReceive();
  }

  /** The application has closed the stream, but only its sender can close a channel. */
  #requestClose(): void {
    const channel = { forwardLogicalChannelNumber: this.number };
    this.#link.send({ request: { requestChannelClose: { ...channel, reason: { normal: null } } } });
    this.#timer = this.#link.call.after('t108', () => {
      this.#link.send({ indication: { requestChannelCloseRelease: channel } });
    });
  }
}
