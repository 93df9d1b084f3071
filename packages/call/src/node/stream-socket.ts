import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { canonicalHost, type Address } from '@x/rtp';
import { Emitter } from '../events.js';
import type { StreamSocket, StreamSocketEvents } from '../network.js';

const MAX_UNSENT = 1 << 20;
/** Milliseconds that a peer is given to take the last bytes and close its side. */
const LINGER = 5000;

export class NodeStreamSocket extends Emitter<StreamSocketEvents> implements StreamSocket {
  readonly local: Address;
  readonly remote: Address;
  readonly secure: boolean;
  readonly #socket: Socket;
  #open = true;
  #linger: NodeJS.Timeout | undefined;

  constructor(socket: Socket) {
    super();
    this.#socket = socket.setNoDelay(true);
    // A socket that was reset before it was accepted has no addresses.
    this.local = { host: canonicalHost(socket.localAddress ?? ''), port: socket.localPort ?? 0 };
    this.remote = { host: canonicalHost(socket.remoteAddress ?? ''), port: socket.remotePort ?? 0 };
    this.secure = socket instanceof TLSSocket;
    let failure: Error | undefined;
    socket.on('error', (error) => (failure ??= error));
    socket.on('data', (bytes) => this.#open && this.emit('data', bytes));
    socket.on('close', () => {
      this.#open = false;
      clearTimeout(this.#linger);
      this.emit('close', failure);
    });
  }

  write(bytes: Uint8Array): void {
    if (!this.#open || !this.#socket.writable) return;
    if (this.#socket.writableLength <= MAX_UNSENT) this.#socket.write(bytes);
    else
      this.#socket.destroy(
        Object.assign(new Error('The peer has stopped reading'), { code: 'ECONNRESET' }),
      );
  }

  close(): void {
    if (!this.#open) return;
    this.#open = false;
    // Destroying it with input unread would reset it, and the peer could lose the last message.
    this.#socket.end().unref();
    this.#linger = setTimeout(() => this.#socket.destroy(), LINGER).unref();
  }

  reset(): void {
    this.#open = false;
    if (this.secure || this.#socket.destroyed || this.#socket.writableEnded) this.#socket.destroy();
    else this.#socket.resetAndDestroy();
  }
}
