import { CallError, Emitter, type CallUri, type Events, type Timer } from '@x/call';
import type { Credentials } from './digest.js';
import { exchange, refusal } from './exchange.js';
import { parseCount, parseNameAddress } from './fields.js';
import {
  headerList,
  headerValue,
  withContent,
  type SipHeader,
  type SipResponse,
} from './message.js';
import type { Destination } from './outgoing.js';
import type { Stack } from './stack.js';
import { ignore, within } from './timers.js';
import { isSipUri, parseSipUri, toWireUri } from './uri.js';

/** The account at a registrar. */
export interface RegisterOptions {
  readonly password?: string | undefined;
  /** For authentication. Default: the user of the URI. */
  readonly username?: string | undefined;
  /** The milliseconds to ask for. Default 600,000. */
  readonly expires?: number | undefined;
}

/** What a registration reports. */
export interface RegistrationEvents {
  /** It has begun, or come back after a failure. */
  registered: [];
  /** An attempt has failed. Another follows, after a pause that grows to five minutes. */
  failed: [error: Error];
}

/** A registration that renews itself until it is closed. */
export interface Registration extends Events<RegistrationEvents> {
  readonly registered: boolean;
  /** Settles as the first attempt does. It need not be awaited. */
  readonly ready: Promise<void>;
  /** Unregisters. */
  close(): Promise<void>;
}

const FIRST_RETRY = 2000;
const LAST_RETRY = 300_000;
const CLOSE_PATIENCE = 2000;

/** RFC 3261 10.2. */
export class RegistrationClient extends Emitter<RegistrationEvents> implements Registration {
  readonly account: CallUri;
  readonly credentials: Credentials | undefined;
  readonly ready: Promise<void>;
  registered = false;
  closed = false;
  readonly #stack: Stack;
  readonly #route: (uri: CallUri) => Promise<Destination>;
  readonly #callId: string;
  #seconds: number;
  #sequence = 0;
  #raises = 0;
  #retry = FIRST_RETRY;
  #attempt: Promise<unknown>;
  #timer: Timer | undefined;
  #releaseFlow: () => void = ignore;

  constructor(
    stack: Stack,
    account: CallUri,
    options: RegisterOptions,
    route: (uri: CallUri) => Promise<Destination>,
  ) {
    super();
    const { password, username = account.user ?? '', expires = 600_000 } = options;
    this.account = account;
    this.credentials = password === undefined ? undefined : { username, password };
    this.#stack = stack;
    this.#route = route;
    this.#callId = stack.token() + stack.token();
    this.#seconds = Math.ceil(expires / 1000);
    this.ready = this.#renew();
    this.#attempt = this.ready.catch(ignore);
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    this.#timer?.cancel();
    const leave = this.#attempt.then(() => (this.registered ? this.#send(0) : undefined));
    await within(this.#stack.clock, CLOSE_PATIENCE, leave);
    this.#releaseFlow();
    this.registered = false;
  }

  #renewIn(delay: number): void {
    this.#timer?.cancel();
    if (this.closed) return;
    this.#timer = this.#stack.clock.after(delay, () => {
      this.#attempt = this.#renew().catch(ignore);
    });
  }

  async #renew(): Promise<void> {
    this.#releaseFlow();
    try {
      const granted = 1000 * (await this.#send(this.#seconds));
      if (granted === 0) throw new CallError('rejected', 'The registrar granted no time');
      // Early enough for a whole transaction to time out before the binding does.
      this.#renewIn(Math.min(Math.max(granted / 2, granted - 40_000), 2 ** 31 - 1));
      this.#retry = FIRST_RETRY;
      const news = !this.registered;
      this.registered = true;
      if (news) this.emit('registered');
    } catch (error) {
      this.registered = false;
      this.#renewIn(this.#retry);
      this.#retry = Math.min(2 * this.#retry, LAST_RETRY);
      if (!this.closed) this.emit('failed', error as Error);
      throw error;
    }
  }

  /** Gives the seconds that were granted. */
  async #send(seconds: number): Promise<number> {
    const stack = this.#stack;
    const { account } = this;
    const { flow, requestUri, route, credentials } = await this.#route({
      ...account,
      user: undefined,
    });
    const contact = await stack.contactUri(flow, account.user, account.scheme);
    const address = `<${toWireUri({ ...account, parameters: undefined })}>`;
    const tag = stack.token();
    const { message } = await exchange(stack, {
      flow,
      credentials: (realm) => this.credentials ?? credentials(realm),
      build: () => {
        const fields: SipHeader[] = [
          ['Max-Forwards', '70'],
          ...route,
          ['From', `${address};tag=${tag}`],
          ['To', address],
          ['Call-ID', this.#callId],
          ['CSeq', `${++this.#sequence} REGISTER`],
          ['Contact', `<${contact}>`],
          ['Expires', `${seconds}`],
        ];
        return { method: 'REGISTER', uri: requestUri, ...withContent(fields, {}) };
      },
    });
    const least = parseCount(headerValue(message, 'Min-Expires')) ?? 0;
    if (message.status === 423 && seconds > 0 && least > seconds && this.#raises++ < 2)
      return this.#send((this.#seconds = least));
    if (message.status >= 300) throw refusal('REGISTER', message);
    this.#raises = 0;
    // Calls come down this connection, so a new one is needed as soon as it closes.
    this.#releaseFlow = flow.hold(this.#renewIn.bind(this, FIRST_RETRY));
    return grantedIn(message, contact) ?? seconds;
  }
}

function grantedIn(response: SipResponse, contact: string): number | undefined {
  const keyOf = (uri: string): string => {
    const { user, host, port = 5060 } = parseSipUri(uri);
    return `${user ?? ''}@${host}:${port}`;
  };
  const listed = headerList(response, 'Contact').map(parseNameAddress);
  // A registrar that mends NAT may list the contact under another address.
  const ours =
    listed.length === 1
      ? listed[0]
      : listed.find(({ uri }) => isSipUri(uri) && keyOf(uri) === keyOf(contact));
  return (
    parseCount(ours?.parameters.get('expires')) ?? parseCount(headerValue(response, 'Expires'))
  );
}
