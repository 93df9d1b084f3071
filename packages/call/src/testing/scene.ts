import { generateTone, singleTone } from '@x/audio';
import type { Connection, DialOptions } from '../connection.js';
import { CallError, type EndReason } from '../end.js';
import type { Endpoint } from '../endpoint.js';
import { keysOf } from '../input.js';
import { findStream } from '../media/follow.js';
import { play } from '../media/play.js';
import { record } from '../media/record.js';
import type { Simulation } from './simulation.js';

/** Two endpoints, of which the first reaches the second by dialling `uri`. */
export interface EndpointPair {
  readonly caller: Endpoint;
  readonly callee: Endpoint;
  readonly uri: string;
  /** Frees anything else that was set up. The two endpoints have been closed by then. */
  readonly close?: () => void | Promise<void>;
}

export function check(condition: unknown, expectation: string): asserts condition {
  if (!condition) throw new Error(`Expected that ${expectation}`);
}

export function checkEqual(actual: unknown, expected: unknown, what: string): void {
  const [found, wanted] = [JSON.stringify(actual), JSON.stringify(expected)];
  check(found === wanted, `${what} is ${wanted}, but it is ${found}`);
}

/** Milliseconds of `samples`, at 8 kHz, in which a tone of `frequency` has most of the power. */
function toneTime(samples: Int16Array, frequency: number): number {
  let total = 0;
  for (let start = 0; start + 160 <= samples.length; start += 160) {
    let [real, imaginary, power] = [0, 0, 0];
    for (const [i, sample] of samples.subarray(start, start + 160).entries()) {
      real += sample * Math.cos((2 * Math.PI * frequency * i) / 8000);
      imaginary += sample * Math.sin((2 * Math.PI * frequency * i) / 8000);
      power += sample ** 2;
    }
    if (power > 160 * 300 ** 2 && (real ** 2 + imaginary ** 2) / 80 > 0.7 * power) total += 20;
  }
  return total;
}

/** The steps that contract cases are made of. */
export class Scene {
  readonly simulation: Simulation;
  readonly pair: EndpointPair;
  readonly #offered: Connection[] = [];

  constructor(simulation: Simulation, pair: EndpointPair) {
    this.simulation = simulation;
    this.pair = pair;
    pair.callee.on('incoming', (connection) => this.#offered.push(connection));
  }

  async nextIncoming(): Promise<Connection> {
    await this.simulation.until(() => this.#offered.length > 0);
    return this.#offered.shift()!;
  }

  async ring(options?: DialOptions): Promise<[outgoing: Connection, incoming: Connection]> {
    const outgoing = this.pair.caller.dial(this.pair.uri, options);
    await this.simulation.until(() => this.#offered.length > 0 || outgoing.end);
    check(!outgoing.end, `the call arrives, but it ended: ${JSON.stringify(outgoing.end)}`);
    return [outgoing, await this.nextIncoming()];
  }

  async connect(options?: DialOptions): Promise<[outgoing: Connection, incoming: Connection]> {
    const legs = await this.ring(options);
    await this.simulation.until(Promise.all([legs[1].answer(), legs[0].established]));
    const hasAudio = (leg: Connection): unknown =>
      findStream(leg, 'audio', 'send') && findStream(leg, 'audio', 'receive');
    await this.simulation.until(() => legs.every(hasAudio));
    await this.simulation.advance(500);
    return legs;
  }

  /** Plays a second of tone on one leg, and gives the milliseconds of it that the other hears. */
  async heard(from: Connection, to: Connection, frequency: number = 1000): Promise<number> {
    const stop = new AbortController();
    const recording = record(to, { signal: stop.signal });
    const tone = generateTone(singleTone(frequency, { duration: 1000 }));
    void play(from, tone, { signal: stop.signal });
    await this.simulation.advance(1600);
    stop.abort();
    return toneTime(await recording, frequency);
  }

  async checkAudio(a: Connection, b: Connection): Promise<void> {
    const times = [await this.heard(a, b), await this.heard(b, a, 600)];
    check(
      Math.min(...times) >= 800,
      `1000 ms of tone cross each way, but ${times.join(' and ')} did`,
    );
  }

  async checkKeys(from: Connection, to: Connection, keys: string): Promise<void> {
    let heard = '';
    const stop = to.on('input', (input) => (heard += keysOf(input)));
    await this.simulation.until(from.sendDigits(keys));
    await this.simulation.advance(3000);
    stop();
    checkEqual(heard, keys, 'the input received');
  }

  /** Checks that a request rejects with a `CallError`, and with `reason` if one is given. */
  async checkFails(request: Promise<unknown>, reason?: EndReason): Promise<void> {
    const outcome = await this.simulation.until(request.catch((error: unknown) => error));
    check(
      outcome instanceof CallError,
      `the request fails with a CallError, not ${String(outcome)}`,
    );
    if (reason) checkEqual(outcome.reason, reason, 'the reason of the failure');
  }

  /** Closes both endpoints, and checks that nothing is left behind. */
  async finish(): Promise<void> {
    const { caller, callee, close } = this.pair;
    await this.simulation.until(Promise.all([caller.close(), callee.close()]).then(close));
    await this.simulation.advance(1000);
    for (const { connections, bandwidth } of [caller, callee]) {
      checkEqual(
        [connections.size, bandwidth.used],
        [0, 0],
        "a closed endpoint's calls and bandwidth",
      );
    }
    checkEqual(this.simulation.leaks(), [], 'what is left open');
  }
}
