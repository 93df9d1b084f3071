import type { Gatekeeper, Usage } from '@x/h323/gatekeeper';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';

const PREFIX = 'xwire_gatekeeper_';

const GAUGES: readonly (readonly [name: string, field: keyof Usage, help: string])[] = [
  ['registrations', 'registrations', 'Endpoints registered in the zone'],
  ['calls', 'calls', 'Calls admitted in the zone'],
  ['bandwidth_bits_per_second', 'bandwidth', 'Bandwidth that those calls hold'],
];

/** Starts counting, and gives what renders the metrics. `usage` is missing while the store is away. */
export function observe(gatekeeper: Gatekeeper): (usage: Usage | undefined) => Promise<string> {
  const registry = new Registry();
  const registers = [registry];
  const counter = (name: string, help: string, ...labelNames: string[]): Counter =>
    new Counter({ name: PREFIX + name, help, labelNames, registers });
  collectDefaultMetrics({ register: registry });

  const requests = counter(
    'requests_total',
    'Requests, by how they were answered',
    'request',
    'result',
  );
  const dropped = counter('dropped_total', 'Datagrams that were not acted on', 'reason');
  const errors = counter('errors_total', 'Failures of the store, or of the gatekeeper');
  const ended = counter('calls_ended_total', 'Calls that ended here', 'how');
  const durations = new Histogram({
    name: `${PREFIX}call_duration_seconds`,
    help: 'From the answer to the end',
    buckets: [1, 10, 30, 60, 180, 600, 1800, 3600],
    registers,
  });
  const up = new Gauge({ name: `${PREFIX}store_up`, help: '1 while the store answers', registers });
  const gauges = GAUGES.map(
    ([name, field, help]) => [new Gauge({ name: PREFIX + name, help, registers }), field] as const,
  );

  for (const reason of ['malformed', 'unexpected', 'rate-limited', 'retransmitted'])
    dropped.inc({ reason }, 0);
  gatekeeper.on('request', (request, result = 'confirmed') => {
    requests.inc({ request, result });
  });
  gatekeeper.on('dropped', (reason) => {
    dropped.inc({ reason });
  });
  gatekeeper.on('error', () => {
    errors.inc();
  });
  gatekeeper.on('call', (call) => {
    ended.inc({ how: call.how });
    if (call.answered !== undefined)
      durations.observe(Math.max(0, call.ended - call.answered) / 1000);
  });

  return (usage) => {
    up.set(usage ? 1 : 0);
    for (const [gauge, field] of gauges) gauge.set(usage?.[field] ?? NaN);
    return registry.metrics();
  };
}
