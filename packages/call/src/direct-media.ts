import type { Connection, MediaTarget } from './connection.js';
import { ignore } from './events.js';
import { sameFormat } from './media/format.js';

type Pair = readonly [Connection, Connection];

/** Two peers that each answer a move with a move of their own would never settle. */
const MAX_MOVES = 16;

const agree = (a: MediaTarget, b: MediaTarget): boolean =>
  sameFormat(a.format, b.format) &&
  a.rtp.host.includes(':') === b.rtp.host.includes(':') &&
  (a.eventPayloadType === undefined) === (b.eventPayloadType === undefined);

const isSteady = (leg: Connection): boolean =>
  leg.phase === 'established' && !leg.held.local && !leg.held.remote;

/** Each leg's targets, if every stream of both could go straight to the other. */
function matchingTargets(legs: Pair): (readonly MediaTarget[])[] | undefined {
  const [a = [], b = []] = legs.map((leg) => leg.directMedia?.targets() ?? []);
  const matched =
    a.length > 0 &&
    a.length === b.length &&
    a.every((target) => b.some((other) => agree(target, other))) &&
    !legs[0].digitsInBand === !legs[1].digitsInBand;
  return matched ? [a, b] : undefined;
}

/** Sends two legs' RTP straight to each other while that is possible, and back here when it is not. */
export class DirectPath {
  readonly #legs: Pair;
  /** What each leg has been told, while the media is direct. */
  #told: readonly string[] | undefined;
  #moves = 0;
  #refused = false;
  #suspensions = 0;
  #work: Promise<void> = Promise.resolve();

  constructor(legs: Pair) {
    this.#legs = legs;
  }

  /** Resolves when the media is where it should now be. */
  update(): Promise<void> {
    return (this.#work = this.#work.then(() => this.#settle()));
  }

  /** Brings the media back here until the function that this gives is called. */
  async suspend(): Promise<() => void> {
    this.#suspensions++;
    await this.update();
    return () => {
      this.#suspensions--;
      void this.update();
    };
  }

  async #settle(): Promise<void> {
    const legs = this.#legs;
    const wanted = this.#suspensions === 0 && !this.#refused && legs.every(isSteady);
    const targets = wanted ? matchingTargets(legs) : undefined;
    if (targets) {
      const before = this.#told;
      const told = (this.#told = legs.map((_, i) => JSON.stringify(targets[1 - i])));
      if (before && String(before) !== String(told)) this.#moves++;
      const outcomes = await Promise.allSettled(
        legs.map(
          async (leg, i) => told[i] === before?.[i] || leg.directMedia?.redirect(targets[1 - i]),
        ),
      );
      this.#refused =
        this.#moves > MAX_MOVES || outcomes.some(({ status }) => status === 'rejected');
    }
    if (this.#told && (!targets || this.#refused)) {
      this.#told = undefined;
      const live = legs.filter((leg) => !leg.end);
      await Promise.all(live.map(async (leg) => leg.directMedia?.redirect(undefined))).catch(
        ignore,
      );
    }
  }
}
