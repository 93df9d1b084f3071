import { CallError, Emitter, type CallUri, type Clock, type Events, type Timer } from '@x/call';
import type { Address } from '@x/rtp';
import type { Route } from '../sockets.js';
import { exchange } from './exchange.js';

export interface RegisterOptions {
  /** Default: the endpoint's. It also serves calls to the same user and host. */
  readonly password?: string | undefined;
  /** The milliseconds asked for; the registrar decides. Default 60,000. */
  readonly lifetime?: number | undefined;
}

export interface RegistrationEvents {
  /** Each time that the registrar agrees. */
  registered: [];
  /** Each time that an attempt fails. Another follows. */
  failed: [error: Error];
}

/** This endpoint's registration with a server. It renews and retries until it is closed. */
export interface Registration extends Events<RegistrationEvents> {
  /** Whether the latest attempt succeeded. */
  readonly registered: boolean;
  /** This side's address as the registrar sees it. */
  readonly apparentAddress: Address | undefined;
  /** Settles with the first attempt. It need not be awaited. */
  readonly ready: Promise<void>;
  /** Stops, and tells the registrar. Never rejects. */
  close(): Promise<void>;
}

const [MIN_RETRY, MAX_RETRY] = [5000, 60_000];
const RELEASE_TIMEOUT = 2000;

export interface RegistrationSetup {
  readonly clock: Clock;
  readonly uri: CallUri;
  readonly password: string | undefined;
  readonly lifetime: number;
  readonly route: () => Promise<Route>;
  readonly onClose: () => void;
}

/** The registrant (RFC 5456 6.1). */
export class Registrant extends Emitter<RegistrationEvents> implements Registration {
  registered = false;
  apparentAddress: Address | undefined;
  /** The route of the latest attempt. */
  route: Route | undefined;
  readonly ready: Promise<void>;
  readonly setup: RegistrationSetup;
  #timer: Timer | undefined;
  #retry = MIN_RETRY;
  #closing: Promise<void> | undefined;

  constructor(setup: RegistrationSetup) {
    super();
    this.setup = setup;
    this.ready = this.#attempt();
    this.ready.catch(() => undefined);
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#release());
  }

  async #attempt(): Promise<void> {
    const { uri, password, lifetime, route } = this.setup;
    const refresh = Math.min(0xffff, Math.max(1, Math.round(lifetime / 1000)));
    try {
      this.route = await route();
      this.#checkOpen();
      const elements = { username: uri.user, refresh };
      const granted = await exchange(this.route, { signal: 'REGREQ', elements, password });
      this.#checkOpen();
      this.registered = true;
      this.apparentAddress = granted.apparentAddress;
      this.#retry = MIN_RETRY;
      // At three quarters, which leaves time to retransmit. The default is RFC 5456 6.1.4's.
      this.#again(750 * (granted.refresh || 60));
      this.emit('registered');
    } catch (error) {
      this.registered = false;
      if (!this.#closing) {
        this.#again(this.#retry);
        this.#retry = Math.min(MAX_RETRY, 2 * this.#retry);
        this.emit('failed', error as Error);
      }
      throw error;
    }
  }

  #checkOpen(): void {
    if (this.#closing) throw new CallError('shutdown', 'The registration was closed');
  }

  #again(delay: number): void {
    this.#timer = this.setup.clock.after(delay, () => void this.#attempt().catch(() => undefined));
  }

  async #release(): Promise<void> {
    const { uri, password, onClose } = this.setup;
    const route = this.registered && this.route;
    this.registered = false;
    this.#timer?.cancel();
    const elements = { username: uri.user };
    // A registration that is not released expires.
    if (route)
      await exchange(route, {
        signal: 'REGREL',
        elements,
        password,
        timeout: RELEASE_TIMEOUT,
      }).catch(() => undefined);
    onClose();
  }
}
