import { formatCallUri } from '@x/call';
import { badField, parseCount, parseNameAddress } from './fields.js';
import type { Flow } from './flow.js';
import {
  headerList,
  headerValue,
  type Content,
  type SipHeader,
  type SipRequest,
} from './message.js';
import type { Received } from './received.js';
import type { Stack } from './stack.js';
import { ignore } from './timers.js';
import { parseSipUri } from './uri.js';

/** In seconds. */
const MIN_EXPIRES = 10;
const MAX_EXPIRES = 3600;
const MAX_BINDINGS = 8;
/** The URI parameter that names whose binding a call URI is. It is never sent. */
const ACCOUNT = 'x-account';

export interface Binding {
  /** As the peer wrote it, and as a call URI. */
  readonly contact: string;
  readonly uri: string;
  /** Calls go back the way that the registration came, which also works through a NAT. */
  readonly flow: Flow;
  readonly callId: string;
  readonly sequence: number;
  readonly expiresAt: number;
}

/** RFC 3261 10.3. An account registers only itself, so the table is bounded and needs no timers. */
export class Registrar {
  readonly #stack: Stack;
  /** For each account, the latest first. */
  readonly #bindings = new Map<string, readonly Binding[]>();
  readonly #holds = new Map<string, readonly (() => void)[]>();

  constructor(stack: Stack) {
    this.#stack = stack;
  }

  bindingsOf(username: string): Binding[] {
    const now = this.#stack.clock.now();
    return this.#bindings.get(username)?.filter(({ expiresAt }) => expiresAt > now) ?? [];
  }

  /** The binding whose call URI this is. Two phones behind two NATs may have the same contact. */
  find(uri: string): Binding | undefined {
    const username = parseSipUri(uri).parameters?.get(ACCOUNT);
    return username === undefined
      ? undefined
      : this.bindingsOf(username).find((binding) => binding.uri === uri);
  }

  /** Gives the response to a REGISTER that `username` has signed. Throws a `CodecError`. */
  register(request: Received<SipRequest>, username: string): [status: number, content?: Content] {
    const { message, flow, callId, sequence } = request;
    if (parseSipUri(request.to.uri).user !== username) return [403];
    const now = this.#stack.clock.now();
    const usual = parseCount(headerValue(message, 'Expires')) ?? MAX_EXPIRES;
    const contacts = headerList(message, 'Contact');
    let bindings = this.bindingsOf(username);
    if (bindings.some((old) => old.callId === callId && old.sequence >= sequence)) return [500];
    if (contacts.includes('*')) {
      if (contacts.length > 1 || usual !== 0)
        throw badField('Contact: * alone, with Expires: 0', contacts.join(', '));
      bindings = [];
      contacts.pop();
    }
    for (const { uri: contact, parameters } of contacts.map(parseNameAddress)) {
      const expires = Math.min(MAX_EXPIRES, parseCount(parameters.get('expires')) ?? usual);
      if (expires > 0 && expires < MIN_EXPIRES)
        return [423, { headers: [['Min-Expires', `${MIN_EXPIRES}`]] }];
      const parsed = parseSipUri(contact);
      const uri = formatCallUri({
        ...parsed,
        parameters: new Map(parsed.parameters).set(ACCOUNT, username),
      });
      bindings = bindings.filter((old) => old.uri !== uri);
      if (expires > 0)
        bindings.unshift({ contact, uri, flow, callId, sequence, expiresAt: now + expires * 1000 });
    }
    bindings = bindings.slice(0, MAX_BINDINGS);
    this.#keep(username, bindings);
    const headers = bindings.map(({ contact, expiresAt }): SipHeader => [
      'Contact',
      `<${contact}>;expires=${Math.ceil((expiresAt - now) / 1000)}`,
    ]);
    return [200, { headers }];
  }

  /** A registered phone's connection is not idle, however quiet. */
  #keep(username: string, bindings: readonly Binding[]): void {
    for (const release of this.#holds.get(username) ?? []) release();
    this.#holds.set(
      username,
      bindings.map(({ flow }) => flow.hold(ignore)),
    );
    this.#bindings.set(username, bindings);
  }
}
