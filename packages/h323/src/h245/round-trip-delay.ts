import { CallError } from '@x/call';
import type { H245Link } from './link.js';

/** Round-trip delay determination (H.245 C.10). One request is outstanding at a time. */
export class RoundTripDelay {
  readonly #link: H245Link;
  #sequenceNumber = 0;
  #measuring: Promise<number> | undefined;
  #arrived: (() => void) | undefined;

  constructor(link: H245Link) {
    this.#link = link;
  }

  measure(): Promise<number> {
    const { call } = this.#link;
    const { clock } = call.leg.environment;
    return (this.#measuring ??= call
      .expect<number>((resolve, reject) => {
        const start = clock.now();
        const sequenceNumber = (this.#sequenceNumber = (this.#sequenceNumber + 1) & 255);
        const timer = call.after('t105', () => {
          reject(new CallError('timeout', 'T105: the round-trip delay request got no response'));
        });
        this.#arrived = () => {
          timer.cancel();
          resolve(clock.now() - start);
        };
        this.#link.send({ request: { roundTripDelayRequest: { sequenceNumber } } });
      })
      .finally(() => (this.#measuring = this.#arrived = undefined)));
  }

  receive(sequenceNumber: number): void {
    this.#link.send({ response: { roundTripDelayResponse: { sequenceNumber } } });
  }

  answered(sequenceNumber: number): void {
    if (sequenceNumber === this.#sequenceNumber) this.#arrived?.();
  }
}
