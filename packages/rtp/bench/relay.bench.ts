// The packet rate of a relay between two RTP channels, beside a bare dgram forwarder. The relay is
// a process of its own, and is charged its processor time, so the load generator does not count.
import { fork } from 'node:child_process';
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { compare, type Contender } from '@x/bench';
import { encodeRtp } from '@x/rtp';
import { openRtpChannel } from '@x/rtp/node';

const HOST = '127.0.0.1';
const IN_FLIGHT = 64;
const PACKETS_A_TURN = 8000;

async function bind(): Promise<Socket> {
  const socket = createSocket('udp4').bind(0, HOST);
  await once(socket, 'listening');
  return socket;
}

/** Forwards from the port that it gives, back to `port` from another. */
async function startRelay(kind: string, port: number): Promise<number> {
  if (kind === 'dgram') {
    const [input, output] = [await bind(), await bind()];
    input.on('message', (bytes) => {
      output.send(bytes, port, HOST);
    });
    return input.address().port;
  }
  const output = await openRtpChannel({ clockRate: 8000 });
  const input = await openRtpChannel({ clockRate: 8000, onPacket: output.send.bind(output) });
  // Reports go to the other channel, which drops them.
  input.setPeer({ rtp: { host: HOST, port }, rtcp: output.local.rtp });
  output.setPeer({ rtp: { host: HOST, port }, rtcp: input.local.rtp });
  return input.local.rtp.port;
}

async function contender(name: string): Promise<Contender & { stop(): void }> {
  const socket = await bind();
  const child = fork(import.meta.filename, [name, String(socket.address().port)]);
  const ask = async (): Promise<number> => ((await once(child, 'message')) as [number])[0];
  const port = await ask();
  const payload = new Uint8Array(160);
  let sent = 0;
  const send = (): void => {
    const sequenceNumber = ++sent & 0xffff;
    socket.send(
      encodeRtp({
        payloadType: 0,
        marker: false,
        sequenceNumber,
        timestamp: sent * 160,
        ssrc: 1,
        payload,
      }),
      port,
      HOST,
    );
  };
  return {
    name,
    async measure() {
      child.send('time');
      const before = await ask();
      for (let done = 0; done < PACKETS_A_TURN; done += IN_FLIGHT) {
        let waiting = IN_FLIGHT;
        const count = (): unknown => --waiting === 0 && socket.emit('burst');
        socket.on('message', count);
        for (let i = 0; i < IN_FLIGHT; i++) send();
        await once(socket, 'burst', { signal: AbortSignal.timeout(10_000) });
        socket.off('message', count);
      }
      child.send('time');
      return (((await ask()) - before) * 1000) / PACKETS_A_TURN;
    },
    stop() {
      child.disconnect();
      socket.close();
    },
  };
}

const [kind, port] = process.argv.slice(2);
if (kind !== undefined && process.send) {
  process.on('message', () => process.send?.(process.cpuUsage().user + process.cpuUsage().system));
  process.on('disconnect', () => process.exit());
  process.send(await startRelay(kind, Number(port)));
} else {
  const [ours, bare] = [await contender('@x/rtp'), await contender('dgram')];
  await compare({
    title: 'Relay a G.711 packet on loopback',
    ours,
    peers: [{ contender: bare, target: 0.7 }],
    rounds: 10,
  });
  ours.stop();
  bare.stop();
}
