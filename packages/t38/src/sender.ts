import { coveredBy, parityOf } from './parity.js';
import { encodeUdptl } from './udptl.js';

/** How a sender protects its packets. A receiver takes either kind without being told. */
export interface UdptlProtection {
  /** How many earlier packets each datagram repeats, or its number of parity entries. Default 3. */
  readonly redundancy?: number | undefined;
  /** Sends parity, each entry over this many packets, in place of repeats. Default: repeats. */
  readonly paritySpan?: number | undefined;
  /** The peer's limit in bytes. Protection shrinks to fit it; a packet is never cut. Default 1400. */
  readonly maxDatagram?: number | undefined;
}

const HISTORY = 64;

function checkProtection({ redundancy = 3, paritySpan = 1 }: UdptlProtection): void {
  const counts = Number.isInteger(redundancy) && Number.isInteger(paritySpan);
  if (counts && redundancy >= 0 && paritySpan >= 1 && redundancy * paritySpan <= HISTORY) return;
  throw new RangeError(
    `Protection reaches back a whole number of packets up to ${HISTORY}, not ${redundancy} × ${paritySpan}`,
  );
}

/** Numbers IFP packets and wraps each in a datagram. It has no socket and no clock. */
export class UdptlSender {
  #protection: UdptlProtection = {};
  /** The packets just before the next one, newest first, with no gap. */
  #history: Uint8Array[] = [];
  #last = 0xffff;

  constructor(protection: UdptlProtection = {}) {
    this.protect(protection);
  }

  /** Replaces the settings, from the next packet on. */
  protect(protection: UdptlProtection): void {
    checkProtection(protection);
    this.#protection = protection;
  }

  /**
   * The datagram for a packet, which must not change afterwards. A `step` over 1 leaves a gap for
   * packets lost upstream, so that the far end knows of them; one below 1 fills an earlier gap.
   */
  wrap(primary: Uint8Array, step: number = 1): Uint8Array {
    const sequenceNumber = (this.#last + step) & 0xffff;
    if (step < 1) return encodeUdptl({ sequenceNumber, primary, secondary: [] });
    if (step > 1) this.#history = [];
    const { redundancy = 3, paritySpan, maxDatagram = 1400 } = this.#protection;
    const history = this.#history;
    let count = Math.min(redundancy, Math.floor(history.length / (paritySpan ?? 1)));
    let datagram: Uint8Array;
    do {
      const parity = paritySpan === undefined ? undefined : this.#parity(count, paritySpan);
      const secondary = parity ? [] : history.slice(0, count);
      datagram = encodeUdptl({ sequenceNumber, primary, secondary, parity });
    } while (datagram.length > maxDatagram && count-- > 0);
    this.#last = sequenceNumber;
    if (history.unshift(primary) > HISTORY) history.pop();
    return datagram;
  }

  #parity(count: number, span: number): { span: number; entries: Uint8Array[] } | undefined {
    if (count === 0) return undefined;
    const entries = Array.from({ length: count }, (_, entry) =>
      parityOf(coveredBy(entry, count, span).map((back) => this.#history[back - 1]!)),
    );
    return { span, entries };
  }
}
