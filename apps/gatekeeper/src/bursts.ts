import type { Environment } from '@x/call';
import type { Address, DatagramSocket } from '@x/rtp';

function inBursts(socket: DatagramSocket): DatagramSocket {
  const waiting: [Uint8Array, Address][] = [];
  const flush = (): void => {
    for (const [bytes, to] of waiting.splice(0)) socket.send(bytes, to);
  };
  return {
    local: socket.local,
    send(bytes, to) {
      if (waiting.push([bytes, to]) === 1) setImmediate(flush);
    },
    close() {
      flush();
      socket.close();
    },
  };
}

/**
 * Sends the replies to one turn's datagrams together, at its end. Sent one by one, each has to wake
 * whatever receives it, which took 45% of a busy gatekeeper's time on loopback.
 */
export function withBursts(environment: Environment): Environment {
  const { network } = environment;
  return {
    ...environment,
    network: { ...network, bind: async (...args) => inBursts(await network.bind(...args)) },
  };
}
