import { canonicalHost, type Address } from '@x/rtp';
import { onAbort } from '../events.js';
import type { ConnectOptions, Network, StreamSocket } from '../network.js';
import { addressKey, networkError, transitTime, type Links } from './links.js';
import { SimulatedStream } from './simulated-stream.js';

const HELD_BACK = 30;
const CONNECT_TIMEOUT = 60_000;
const FIRST_EPHEMERAL = 49_152;

const isAddress = (host: string): boolean => host.includes(':') || /^\d+(\.\d+){3}$/.test(host);

/** Every socket of a simulation. */
export class SimulatedNetwork {
  readonly names: Map<string, string> = new Map();
  readonly datagramSockets: Map<string, (bytes: Uint8Array, from: Address) => void> = new Map();
  readonly listeners: Map<string, { accept: (socket: StreamSocket) => void; secure: boolean }> =
    new Map();
  readonly streams: Set<SimulatedStream> = new Set();
  readonly #links: Links;
  readonly #hosts = new Set<string>();
  #ports = 0;

  constructor(links: Links) {
    this.#links = links;
  }

  /** The network as one host sees it. Loopback and wildcard addresses stand for the host's own. */
  viewFrom(own: string): Network {
    this.#hosts.add(own);
    const locate = ({ host, port }: Address): Address => ({
      host: ['0.0.0.0', '::', '127.0.0.1', '::1'].includes(host) ? own : canonicalHost(host),
      port,
    });
    const claim = <T>(
      table: Map<string, T>,
      wanted: Address,
      entry: T,
    ): { local: Address; close(): void } => {
      let local = locate(wanted);
      while (local.port === 0 || (wanted.port === 0 && table.has(addressKey(local)))) {
        local = { host: local.host, port: this.#ephemeral() };
      }
      const key = addressKey(local);
      if (local.host !== own) throw networkError('EADDRNOTAVAIL', local);
      if (table.has(key)) throw networkError('EADDRINUSE', local);
      table.set(key, entry);
      const close = (): void => {
        if (table.get(key) === entry) table.delete(key);
      };
      return { local, close };
    };
    const soon = <T>(work: () => T): Promise<T> => Promise.resolve().then(work);
    return {
      bind: (wanted, receive) =>
        soon(() => {
          const entry: typeof receive = (bytes, from) => {
            receive(bytes, from);
          };
          const socket = claim(this.datagramSockets, wanted, entry);
          const send = (bytes: Uint8Array, to: Address): void => {
            if (this.datagramSockets.get(addressKey(socket.local)) !== entry) return;
            this.#send(Uint8Array.from(bytes), socket.local, locate(to));
          };
          return { ...socket, send };
        }),
      listen: (wanted, accept, options) =>
        soon(() => claim(this.listeners, wanted, { accept, secure: options?.tls !== undefined })),
      connect: (remote, options = {}) =>
        this.#connect(
          { host: own, port: options.localPort ?? this.#ephemeral() },
          locate(remote),
          options,
        ),
      resolve: (host) =>
        soon(() => {
          const address = isAddress(host) ? canonicalHost(host) : this.names.get(host);
          if (address === undefined) throw networkError('ENOTFOUND', { host, port: 0 });
          return address;
        }),
      localHostFor: () => Promise.resolve(own),
    };
  }

  #ephemeral(): number {
    return FIRST_EPHEMERAL + (this.#ports++ % (65_536 - FIRST_EPHEMERAL));
  }

  #send(bytes: Uint8Array, from: Address, to: Address): void {
    const links = this.#links;
    const { loss, duplication, reordering } = links.conditions;
    if (!links.passes({ transport: 'udp', from, to, bytes, time: links.clock.now() })) return;
    if (links.random() < loss) return;
    for (let copies = links.random() < duplication ? 2 : 1; copies > 0; copies--) {
      const delay = transitTime(links) + (links.random() < reordering ? HELD_BACK : 0);
      links.clock.after(delay, () =>
        this.datagramSockets.get(addressKey(to))?.(bytes.slice(), from),
      );
    }
  }

  #connect(
    local: Address,
    remote: Address,
    { tls, signal }: ConnectOptions,
  ): Promise<StreamSocket> {
    const links = this.#links;
    const secure = tls !== undefined;
    return new Promise((resolve, reject) => {
      // An address that no host has answers nothing at all.
      const exists = this.#hosts.has(remote.host);
      const timer = links.clock.after(exists ? 2 * transitTime(links) : CONNECT_TIMEOUT, () => {
        stop();
        const listener = this.listeners.get(addressKey(remote));
        if (listener?.secure !== secure) {
          reject(
            networkError(listener ? 'ECONNRESET' : exists ? 'ECONNREFUSED' : 'ETIMEDOUT', remote),
          );
          return;
        }
        const client = new SimulatedStream(links, local, remote, secure);
        const server = new SimulatedStream(links, remote, local, secure);
        [client.peer, server.peer] = [server, client];
        for (const end of [client, server]) {
          this.streams.add(end);
          end.on('close', () => this.streams.delete(end));
        }
        listener.accept(server);
        resolve(client);
      });
      const stop = onAbort(signal, () => {
        timer.cancel();
        reject(
          Object.assign(new Error('The operation was aborted'), {
            name: 'AbortError',
            code: 'ABORT_ERR',
          }),
        );
      });
    });
  }
}
