import type { Address } from '@x/rtp';
import { Emitter } from '../events.js';
import type { StreamSocket, StreamSocketEvents } from '../network.js';
import { networkError, transitTime, type Links } from './links.js';

/** One end of a simulated TCP connection. */
export class SimulatedStream extends Emitter<StreamSocketEvents> implements StreamSocket {
  readonly local: Address;
  readonly remote: Address;
  readonly secure: boolean;
  peer!: SimulatedStream;
  /** When the last thing that it sent arrives, so that nothing overtakes it. */
  #arrival = 0;
  open = true;
  readonly #links: Links;
  #unread: number[] = [];

  constructor(links: Links, local: Address, remote: Address, secure: boolean) {
    super();
    this.#links = links;
    this.local = local;
    this.remote = remote;
    this.secure = secure;
  }

  write(written: Uint8Array): void {
    const bytes = Uint8Array.from(written);
    const { local: from, remote: to, peer } = this;
    const time = this.#links.clock.now();
    if (!this.open || !this.#links.passes({ transport: 'tcp', from, to, bytes, time })) return;
    this.#transmit(() => {
      peer.#arrive(bytes);
    });
  }

  close(): void {
    this.#shut(undefined);
  }

  reset(): void {
    this.#shut(networkError('ECONNRESET', this.local));
  }

  /** Closes this end alone, as the network would. */
  drop(error: Error | undefined): void {
    if (!error) this.#read();
    if (!this.open) return;
    this.open = false;
    this.emit('close', error);
  }

  #shut(peerError: Error | undefined): void {
    if (!this.open) return;
    this.open = false;
    this.#links.clock.after(0, () => this.emit('close', undefined));
    this.#transmit(() => {
      this.peer.drop(peerError);
    });
  }

  #transmit(arrive: () => void): void {
    const now = this.#links.clock.now();
    this.#arrival = Math.max(this.#arrival + 0.001, now + transitTime(this.#links));
    this.#links.clock.after(this.#arrival - now, arrive);
  }

  #arrive(bytes: Uint8Array): void {
    if (this.#links.conditions.splitting === 'none' && this.#unread.length === 0) {
      if (this.open) this.emit('data', bytes);
      return;
    }
    for (const byte of bytes) this.#unread.push(byte);
    this.#links.clock.after(1, () => {
      this.#read();
    });
  }

  #read(): void {
    const links = this.#links;
    while (this.open && this.#unread.length > 0) {
      const most = links.conditions.splitting === 'bytes' ? 1 : this.#unread.length * 2;
      this.emit(
        'data',
        Uint8Array.from(this.#unread.splice(0, 1 + Math.floor(links.random() * most))),
      );
    }
  }
}
