import type { RtpStatistics } from '@x/rtp';
import type { Connection, MediaStatistics } from '../connection.js';
import { CallError } from '../end.js';
import type { MediaFormat, MediaKind } from './format.js';
import { Inbound, Outbound, type PortContext, type Tally } from './port.js';
import type { ReceiveOptions, SendOptions } from './stream.js';

interface Totals {
  sent: Tally & { format?: string };
  received: Tally & { format?: string };
  rtp?: () => RtpStatistics;
}

/** The streams of one connection, with the bandwidth that they hold and what they have carried. */
export class StreamSet {
  streams: readonly (Inbound | Outbound)[] = [];
  readonly #connection: Connection;
  readonly #encryptedOnly: boolean;
  readonly #changed: () => void;
  readonly #totals = new Map<MediaKind, Totals>();

  constructor(connection: Connection, encryptedOnly: boolean, changed: () => void) {
    this.#connection = connection;
    this.#encryptedOnly = encryptedOnly;
    this.#changed = changed;
  }

  openReceive(format: MediaFormat, options: ReceiveOptions): Inbound {
    return this.#open(format, 'received', options, (context) => new Inbound(context, options));
  }

  openSend(format: MediaFormat, options: SendOptions): Outbound {
    return this.#open(format, 'sent', options, (context) => new Outbound(context, options));
  }

  /** Silences what comes from a peer that we hold, and what goes to a peer that holds us. */
  applyHold(): void {
    const { local, remote } = this.#connection.held;
    for (const stream of this.streams) stream.hold(stream.direction === 'send' ? remote : local);
  }

  totalsOf(kind: MediaKind): Totals {
    const totals = this.#totals.get(kind) ?? {
      sent: { frames: 0, bytes: 0 },
      received: { frames: 0, bytes: 0 },
    };
    this.#totals.set(kind, totals);
    return totals;
  }

  statistics(): Partial<Record<MediaKind, MediaStatistics>> {
    return Object.fromEntries(
      Array.from(this.#totals, ([kind, { sent, received, rtp }]) => [
        kind,
        { sent: { ...sent }, received: { ...received }, ...(rtp && { rtp: rtp() }) },
      ]),
    );
  }

  #open<Port extends Inbound | Outbound>(
    format: MediaFormat,
    side: 'sent' | 'received',
    { encrypted, onClose }: ReceiveOptions | SendOptions,
    create: (context: PortContext) => Port,
  ): Port {
    const { end, clock, times, bandwidth } = this.#connection;
    if (end) throw new CallError(end);
    if (this.#encryptedOnly && !encrypted) {
      throw new CallError(
        'incompatible',
        `The call must be encrypted, and its ${format.kind} is not`,
      );
    }
    const release = bandwidth.reserve(format.bitRate);
    const tally = this.totalsOf(format.kind)[side];
    tally.format = format.name;
    const port = create({ format, clock, origin: times.setup!, tally });
    port.on('state', (state) => {
      if (state !== 'closed') return;
      release();
      this.streams = this.streams.filter((other) => other !== port);
      onClose?.();
      this.#changed();
    });
    this.streams = [...this.streams, port];
    this.applyHold();
    this.#changed();
    return port;
  }
}
