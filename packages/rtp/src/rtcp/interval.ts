/** What the RTCP interval depends on (RFC 3550 6.3). */
export interface Membership {
  readonly members: number;
  readonly senders: number;
  readonly weSent: boolean;
  /** The session's bandwidth in bit/s. */
  readonly bandwidth: number;
  /** In bytes, with the UDP and IP headers. */
  readonly averageSize: number;
  /** No report has been sent yet. */
  readonly initial: boolean;
}

/** The deterministic interval Td of RFC 3550 6.3.1, in milliseconds. */
export function reportInterval(state: Membership): number {
  let bytesPerSecond = (state.bandwidth * 0.05) / 8;
  let sharing = state.members;
  if (state.senders <= state.members / 4) {
    bytesPerSecond *= state.weSent ? 0.25 : 0.75;
    sharing = state.weSent ? state.senders : state.members - state.senders;
  }
  return 1000 * Math.max(state.initial ? 2.5 : 5, (state.averageSize * sharing) / bytesPerSecond);
}

/** Spreads an interval, and makes up for the bias of timer reconsideration. */
export const randomise = (interval: number, random: number): number =>
  (interval * (random + 0.5)) / (Math.E - 1.5);
