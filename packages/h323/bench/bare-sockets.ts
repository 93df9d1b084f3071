// The floor for a call: its bytes over Node's sockets, with nothing encoded, decoded or decided.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import type { Environment, StreamSocket } from '@x/call';

/** What one side writes before it hears from the other. The caller has the even turns. */
export type Turn = Buffer;

/** An environment that notes what its one connection carries. */
export function recording(environment: Environment, turns: Turn[]): Environment {
  const { network } = environment;
  const watch = (socket: StreamSocket, side: number): StreamSocket => {
    const write = socket.write.bind(socket);
    socket.write = (bytes) => {
      const before = turns.length % 2 === side ? [] : turns.splice(-1);
      turns.push(Buffer.concat([...before, bytes]));
      write(bytes);
    };
    return socket;
  };
  return {
    ...environment,
    network: {
      ...network,
      connect: async (...args) => watch(await network.connect(...args), 0),
      listen: (local, accept) =>
        network.listen(local, (socket) => {
          accept(watch(socket, 1));
        }),
    },
  };
}

/** Binds an RTP and an RTCP port, and gives the function that frees them. */
async function bindPorts(): Promise<() => void> {
  const sockets = [createSocket('udp4'), createSocket('udp4')];
  await Promise.all(sockets.map((socket) => once(socket.bind(0, '127.0.0.1'), 'listening')));
  return () => {
    for (const socket of sockets) socket.close();
  };
}

async function converse(
  socket: Socket,
  turns: readonly Turn[],
  side: number,
  ports: boolean,
): Promise<void> {
  const free = ports ? await bindPorts() : undefined;
  await new Promise<void>((resolve) => {
    let [at, received] = [0, 0];
    const advance = (): void => {
      for (; at < turns.length; at++) {
        const turn = turns[at]!;
        if (at % 2 === side) socket.write(turn);
        else if (received >= turn.length) received -= turn.length;
        else return;
      }
      socket.end();
      resolve();
    };
    socket.setNoDelay(true).on('data', (bytes: Buffer) => {
      received += bytes.length;
      advance();
    });
    advance();
  });
  free?.();
}

interface BareCalls {
  readonly withPorts: () => Promise<void>;
  readonly signallingOnly: () => Promise<void>;
  readonly close: () => void;
}

export async function bareCalls(turns: readonly Turn[]): Promise<BareCalls> {
  const servers = [true, false].map((ports) =>
    createServer((socket) => void converse(socket, turns, 1, ports)).listen(0, '127.0.0.1'),
  );
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const call = (index: number) => async (): Promise<void> => {
    const socket = connect((servers[index]!.address() as AddressInfo).port, '127.0.0.1');
    await once(socket, 'connect');
    await converse(socket, turns, 0, index === 0);
  };
  return {
    withPorts: call(0),
    signallingOnly: call(1),
    close() {
      for (const server of servers) server.close();
    },
  };
}
