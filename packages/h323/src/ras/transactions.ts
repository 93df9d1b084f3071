import type { Environment, Timer } from '@x/call';
import { REPLIES, type Ras, type RasKind } from './message.js';

/** How long a RAS request waits. */
export interface RetryOptions {
  /** In milliseconds, for each try. Default 3 s. */
  readonly timeout?: number | undefined;
  /** Tries after the first. Default 2. */
  readonly retries?: number | undefined;
}

export interface Request extends RetryOptions {
  readonly kind: RasKind;
  /** Called for each try, with the same number, so that each has fresh tokens. */
  send(requestSeqNum: number): void;
  /** Whether a reply with the right number and kind is to be believed. */
  accepts(reply: Ras): boolean;
  /** Ends the wait, as if nothing had answered. */
  readonly signal?: AbortSignal | undefined;
}

/** However many RequestInProgress come. */
const MAX_WAIT = 120_000;
const MAX_PENDING = 30_000;

/** The requests that one socket has outstanding: their numbers, retries and RequestInProgress. */
export class Transactions {
  readonly #environment: Environment;
  readonly #pending = new Map<number, (reply: Ras | undefined) => boolean>();
  #last: number;
  #closed = false;

  constructor(environment: Environment) {
    this.#environment = environment;
    this.#last = Math.floor(environment.random() * 0xffff);
  }

  nextNumber(): number {
    do this.#last = (this.#last % 0xffff) + 1;
    while (this.#pending.has(this.#last));
    return this.#last;
  }

  /** Gives the confirmation or the rejection, or nothing when every try has timed out. */
  request(request: Request): Promise<Ras | undefined> {
    const { kind, timeout = 3000, signal } = request;
    const { clock } = this.#environment;
    if (this.#closed || signal?.aborted || this.#pending.size >= MAX_PENDING) {
      return Promise.resolve(undefined);
    }
    return new Promise((resolve) => {
      const number = this.nextNumber();
      const deadline = clock.now() + MAX_WAIT;
      let { retries = 2 } = request;
      let timer: Timer;
      const finish = (reply?: Ras): void => {
        timer.cancel();
        signal?.removeEventListener('abort', giveUp);
        this.#pending.delete(number);
        resolve(reply);
      };
      const giveUp = (): void => {
        finish();
      };
      const expired = (): void => {
        if (retries-- > 0) attempt();
        else finish();
      };
      const attempt = (): void => {
        request.send(number);
        timer = clock.after(timeout, expired);
      };
      attempt();
      signal?.addEventListener('abort', giveUp);
      this.#pending.set(number, (reply) => {
        const delay = reply?.message.requestInProgress?.delay;
        if (reply) {
          const fits =
            reply.kind === 'unknownMessageResponse' || REPLIES[kind]?.includes(reply.kind);
          if ((delay === undefined && !fits) || !request.accepts(reply)) return false;
        }
        if (delay === undefined) finish(reply);
        else {
          timer.cancel();
          timer = clock.after(Math.min(delay, deadline - clock.now()), expired);
        }
        return true;
      });
    });
  }

  /** Says whether the message was a reply that was waited for. */
  receive(reply: Ras): boolean {
    return this.#pending.get(reply.body.requestSeqNum)?.(reply) ?? false;
  }

  close(): void {
    this.#closed = true;
    for (const settle of this.#pending.values()) settle(undefined);
  }
}
