import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { CallRecord } from './records.js';

export interface Metrics {
  readonly registry: Registry;
  countCall(record: CallRecord): void;
  countRefusal(protocol: string): void;
  setRegistered(uri: string, registered: boolean): void;
}

/** No label holds a caller's text, so a caller cannot make series. */
export function createMetrics(activeCalls: () => number): Metrics {
  const registry = new Registry();
  const named = (
    name: string,
    help: string,
  ): { name: string; help: string; registers: Registry[] } => ({
    name: `xwire_gateway_${name}`,
    help,
    registers: [registry],
  });
  const active: Gauge = new Gauge({
    ...named('active_calls', 'Calls that have not ended'),
    collect() {
      active.set(activeCalls());
    },
  });
  const calls = new Counter({
    ...named('calls_total', 'Calls that have ended'),
    labelNames: ['from', 'to', 'answered', 'reason'],
  });
  const duration = new Histogram({
    ...named('call_duration_seconds', 'From the answer to the end'),
    buckets: [1, 10, 30, 60, 180, 600, 1800, 3600],
  });
  const frames = new Counter({
    ...named('received_frames_total', 'Media frames of ended calls'),
    labelNames: ['protocol'],
  });
  const lost = new Counter({
    ...named('lost_packets_total', 'RTP packets that never arrived, in ended calls'),
    labelNames: ['protocol'],
  });
  const refused = new Counter({
    ...named('refused_messages_total', 'Messages that were malformed or refused entry'),
    labelNames: ['protocol'],
  });
  const registered = new Gauge({
    ...named('registered', '1 while a registration holds'),
    labelNames: ['uri'],
  });
  return {
    registry,
    countCall({ legs, answer, reason, duration: seconds }) {
      const to = legs.length > 1 ? legs.at(-1)!.protocol : 'none';
      calls.inc({ from: legs[0]!.protocol, to, answered: String(answer !== undefined), reason });
      if (answer !== undefined) duration.observe(seconds);
      for (const { protocol, media } of legs) {
        for (const { received, packetsLost = 0 } of Object.values(media)) {
          frames.inc({ protocol }, received.frames);
          lost.inc({ protocol }, Math.max(0, packetsLost));
        }
      }
    },
    countRefusal(protocol) {
      refused.inc({ protocol });
    },
    setRegistered(uri, state) {
      registered.set({ uri }, Number(state));
    },
  };
}
