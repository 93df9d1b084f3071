import type { Address } from '@x/rtp';
import type { Clock } from '../clock.js';

/** What the simulated network does to traffic. It may be changed at any time. */
export interface Conditions {
  /** One way, in milliseconds. Default 5. */
  latency: number;
  /** Up to this many milliseconds more, at random. Streams stay in order. Default 0. */
  jitter: number;
  /** The share of datagrams that are lost, sent twice, or held back 30 ms. Default 0. */
  loss: number;
  duplication: number;
  reordering: number;
  /** Streams arrive cut at random places and joined across writes, or byte by byte. Default `none`. */
  splitting: 'none' | 'random' | 'bytes';
}

/** A datagram, or one write to a stream, as it is sent. */
export interface Traffic {
  readonly transport: 'udp' | 'tcp';
  readonly from: Address;
  readonly to: Address;
  readonly bytes: Uint8Array;
  readonly time: number;
}

/** What the sockets of a simulation share. */
export interface Links {
  /** Its timers are the network's own, and are not counted as leaks. */
  readonly clock: Pick<Clock, 'now' | 'after'>;
  readonly conditions: Conditions;
  random(): number;
  /** Shows traffic to the taps, and says whether it goes through. */
  passes(traffic: Traffic): boolean;
}

export const transitTime = (links: Links): number =>
  links.conditions.latency + links.conditions.jitter * links.random();

export const addressKey = ({ host, port }: Address): string => `${host} ${port}`;

export const networkError = (code: string, { host, port }: Address): Error =>
  Object.assign(new Error(`${code} ${host}:${port}`), { code });
