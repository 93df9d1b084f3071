import type { Environment } from '@x/call';
import type { Address, DatagramSocket } from '@x/rtp';
import type { Signer } from '../h235/credentials.js';
import { claimsOf, type Mechanism } from '../h235/tokens.js';
import { readRas, REPLIES, sameMachine, writeRas } from './message.js';
import type { Ras, RasKind, Unnumbered } from './message.js';
import { DISCOVERY } from './options.js';
import { Transactions, type RetryOptions } from './transactions.js';

/** A gatekeeper that is being spoken to, and what was agreed with it. */
export interface Association {
  readonly address: Address;
  readonly identifier: string | undefined;
  readonly endpointIdentifier?: string | undefined;
  readonly mechanisms: readonly Mechanism[];
  /** It is known to do H.235.1, so a message of its that has no hash is forged. */
  readonly signs: boolean;
}

/** An endpoint's RAS socket, with the tokens on what it sends and receives. */
export class RasChannel {
  /** Takes the requests that come in. */
  onRequest: ((request: Ras) => void) | undefined;
  readonly #environment: Environment;
  readonly #signer: Signer | undefined;
  readonly #retry: RetryOptions;
  readonly #transactions: Transactions;
  #socket: DatagramSocket | undefined;
  #closed = false;

  constructor(
    environment: Environment,
    signer: Signer | undefined,
    { timeout, retries }: RetryOptions,
  ) {
    this.#environment = environment;
    this.#signer = signer;
    this.#retry = { timeout, retries };
    this.#transactions = new Transactions(environment);
  }

  get local(): Address {
    return this.#socket!.local;
  }

  /** Moves to `host`, unless it is there. */
  async bind(host: string): Promise<void> {
    if (this.#socket?.local.host === host) return;
    const socket = await this.#environment.network.bind({ host, port: 0 }, (bytes, from) => {
      const ras = readRas(bytes, from);
      if (!ras) return;
      if (REPLIES[ras.kind] || ras.kind === 'nonStandardMessage') this.onRequest?.(ras);
      else this.#transactions.receive(ras);
    });
    this.#socket?.close();
    this.#socket = socket;
    if (this.#closed) socket.close();
  }

  request<Kind extends RasKind>(
    to: Association,
    kind: Kind,
    body: Unnumbered<Kind>,
    retry: RetryOptions = this.#retry,
  ): Promise<Ras | undefined> {
    const multicast = to.address.host === DISCOVERY.host;
    return this.#transactions.request({
      kind,
      ...retry,
      send: (requestSeqNum) => {
        this.send(to, kind, body, requestSeqNum);
      },
      accepts: (reply) => {
        const confirms = reply.kind === REPLIES[kind]![0];
        if (multicast) return confirms;
        // A gatekeeper that has forgotten us, or doubts our password, cannot sign its refusal.
        return confirms ? this.isFrom(to, reply) : sameMachine(reply.from.host, to.address.host);
      },
    });
  }

  send(
    to: Association,
    kind: RasKind,
    body: object,
    requestSeqNum: number = this.#transactions.nextNumber(),
  ): void {
    const { mechanisms, endpointIdentifier: sender, identifier: recipient } = to;
    const numbered = { ...body, requestSeqNum };
    if (mechanisms.length > 0)
      this.#signer?.sign(numbered as object, { mechanisms, sender, recipient });
    const bytes = writeRas(kind, numbered);
    if (mechanisms.includes('h235.1')) this.#signer?.secret.seal(bytes);
    this.#socket?.send(bytes, to.address);
  }

  isFrom({ address, signs }: Association, ras: Ras): boolean {
    if (!sameMachine(ras.from.host, address.host)) return false;
    if (!this.#signer || !(signs || hasHash(ras))) return true;
    return typeof this.#signer.verify(ras, ['h235.1']) !== 'string';
  }

  async isReplayed(ras: Ras): Promise<boolean> {
    const proof = this.#signer?.verify(ras, ['h235.1']);
    return typeof proof === 'object' && this.#signer!.isReplayed(proof, '', '');
  }

  close(): void {
    this.#closed = true;
    this.#transactions.close();
    this.#socket?.close();
  }
}

export const hasHash = ({ body }: Ras): boolean => claimsOf(body)[0]?.mechanism === 'h235.1';
