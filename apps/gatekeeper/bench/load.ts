import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { toAlias, toTransportAddress } from '@x/h323';
import { RasMessage } from '@x/h323/messages';
import type { Address } from '@x/rtp';

/** Requests in flight: enough that client and server work at once, and that no buffer overflows. */
const WINDOW = 128;
const STALL = 10_000;
const PROTOCOL = '0.0.8.2250.0.7';

const alias = (n: number): string => String(1_000_000 + n);

/** Plays many endpoints from one socket. Requests are encoded, and replies read, outside the timing. */
export class Load {
  readonly identifiers: string[] = [];
  readonly #socket = createSocket('udp4');
  readonly #server: Address;
  #number = 0;
  #calls = 0;

  private constructor(server: Address) {
    this.#server = server;
  }

  static async open(server: Address): Promise<Load> {
    const load = new Load(server);
    await once(load.#socket.bind(0, '127.0.0.1'), 'listening');
    load.#socket.connect(server.port, server.host);
    await once(load.#socket, 'connect');
    return load;
  }

  /** Sends them all, and gives the replies and how many came in a second. */
  run(requests: readonly Uint8Array[]): Promise<{ replies: Uint8Array[]; rate: number }> {
    const socket = this.#socket;
    return new Promise((resolve, reject) => {
      const replies: Uint8Array[] = [];
      let [sent, seen] = [0, -1];
      const watch = setInterval(() => {
        if (seen === replies.length)
          reject(new Error(`Port ${this.#server.port} has stopped answering`));
        seen = replies.length;
      }, STALL).unref();
      const start = performance.now();
      socket.on('message', (reply) => {
        if (sent < requests.length) socket.send(requests[sent++]!);
        if (replies.push(reply) < requests.length) return;
        clearInterval(watch);
        socket.removeAllListeners('message');
        resolve({ replies, rate: (1000 * replies.length) / (performance.now() - start) });
      });
      while (sent < Math.min(WINDOW, requests.length)) socket.send(requests[sent++]!);
    });
  }

  async registerUpTo(total: number): Promise<void> {
    while (this.identifiers.length < total) {
      const first = this.identifiers.length;
      const requests = Array.from({ length: Math.min(5000, total - first) }, (_, i) => {
        const n = first + i;
        const registrationRequest = {
          requestSeqNum: this.#next(),
          protocolIdentifier: PROTOCOL,
          discoveryComplete: false,
          callSignalAddress: [
            toTransportAddress({ host: `127.0.0.${1 + (n >> 15)}`, port: 10_000 + (n & 32767) }),
          ],
          rasAddress: [
            toTransportAddress({ host: '127.0.0.1', port: this.#socket.address().port }),
          ],
          terminalType: { terminal: {}, mc: false, undefinedNode: false },
          terminalAlias: [toAlias(alias(n))],
          endpointVendor: { vendor: { t35CountryCode: 0, t35Extension: 0, manufacturerCode: 0 } },
        };
        return RasMessage.encode({ registrationRequest });
      });
      for (const { registrationConfirm } of (await this.confirmed(requests, 'registrationConfirm'))
        .replies) {
        this.identifiers.push(registrationConfirm!.endpointIdentifier);
      }
    }
  }

  /** New calls between endpoints from all over the table: their admissions, and their ends. */
  calls(count: number): [admissions: Uint8Array[], disengages: Uint8Array[]] {
    const total = this.identifiers.length;
    const calls = Array.from({ length: count }, () => {
      const n = ++this.#calls;
      const guid = new Uint8Array(Uint32Array.of(n, 1, 2, 3).buffer);
      const endpointIdentifier = this.identifiers[(n * 7919) % total]!;
      const call = {
        endpointIdentifier,
        conferenceID: guid,
        callReferenceValue: 1 + (n % 32767),
        callIdentifier: { guid },
      };
      return { call, destinationInfo: [toAlias(alias((n * 104_729 + 1) % total))] };
    });
    const fixed = {
      callType: { pointToPoint: null },
      srcInfo: [toAlias('caller')],
      bandWidth: 1280,
      activeMC: false,
      answerCall: false,
    };
    return [
      calls.map(({ call, destinationInfo }) =>
        RasMessage.encode({
          admissionRequest: { requestSeqNum: this.#next(), ...call, ...fixed, destinationInfo },
        }),
      ),
      calls.map(({ call }) =>
        RasMessage.encode({
          disengageRequest: {
            requestSeqNum: this.#next(),
            ...call,
            disengageReason: { normalDrop: null },
          },
        }),
      ),
    ];
  }

  /** As `run`, but throws unless every reply is of the kind expected. */
  async confirmed(
    requests: readonly Uint8Array[],
    kind: keyof RasMessage,
  ): Promise<{ replies: RasMessage[]; rate: number }> {
    const { replies: encoded, rate } = await this.run(requests);
    const replies = encoded.map((bytes) => RasMessage.decode(bytes));
    const other = replies.find((reply) => !reply[kind]);
    if (other) throw new Error(`Expected ${kind}, got ${JSON.stringify(other)}`);
    return { replies, rate };
  }

  close(): void {
    this.#socket.close();
  }

  #next(): number {
    return (this.#number = (this.#number % 0xffff) + 1);
  }
}
