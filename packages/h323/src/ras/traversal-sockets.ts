import type { Network } from '@x/call';
import type { Address, DatagramSocket } from '@x/rtp';
import { addressText } from './message.js';

interface Entry {
  readonly socket: DatagramSocket;
  /** By destination. */
  multiplexIds?: Map<string, number>;
}

/** Stands under the media, so that H.460.19 can send from their ports and prefix their packets. */
export class TraversalSockets {
  readonly network: Network;
  readonly #byPort = new Map<number, Entry>();

  constructor(inner: Network) {
    this.network = {
      listen: (...args) => inner.listen(...args),
      connect: (...args) => inner.connect(...args),
      resolve: (...args) => inner.resolve(...args),
      localHostFor: (host) => inner.localHostFor(host),
      bind: async (local, receive) => this.#wrap(await inner.bind(local, receive)),
    };
  }

  send(port: number, bytes: Uint8Array, to: Address): void {
    const entry = this.#byPort.get(port);
    if (entry) transmit(entry, bytes, to);
  }

  /** From now on, what `port` sends to `to` begins with `id`. */
  multiplex(port: number, to: Address, id: number): void {
    const entry = this.#byPort.get(port);
    if (!entry) return;
    entry.multiplexIds ??= new Map();
    if (entry.multiplexIds.size >= 16) entry.multiplexIds.clear();
    entry.multiplexIds.set(addressText(to), id);
  }

  #wrap(socket: DatagramSocket): DatagramSocket {
    const { local } = socket;
    const entry = { socket };
    this.#byPort.set(local.port, entry);
    return {
      local,
      send(bytes, to) {
        transmit(entry, bytes, to);
      },
      close: () => {
        if (this.#byPort.get(local.port) === entry) this.#byPort.delete(local.port);
        socket.close();
      },
    };
  }
}

function transmit({ socket, multiplexIds }: Entry, bytes: Uint8Array, to: Address): void {
  const id = multiplexIds?.get(addressText(to));
  if (id === undefined) {
    socket.send(bytes, to);
    return;
  }
  const prefixed = new Uint8Array(4 + bytes.length);
  prefixed.set([id >>> 24, id >>> 16, id >>> 8, id]);
  prefixed.set(bytes, 4);
  socket.send(prefixed, to);
}
