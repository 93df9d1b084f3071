/**
 * How far back lie the packets that one of a datagram's parity entries covers. The entries
 * interleave, so that a burst of `entries` losses takes one packet from each (T.38 C.2.2).
 */
export function coveredBy(entry: number, entries: number, span: number): number[] {
  return Array.from({ length: span }, (_, i) => (i + 1) * entries - entry);
}

/** The XOR of packets, the shorter ones padded with zeros. */
export function parityOf(packets: readonly Uint8Array[]): Uint8Array {
  const sum = new Uint8Array(Math.max(...packets.map(({ length }) => length)));
  for (const packet of packets) for (let i = 0; i < packet.length; i++) sum[i]! ^= packet[i]!;
  return sum;
}
