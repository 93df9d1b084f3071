import { onTestFinished } from 'vitest';
import { createH323Endpoint } from '../src/index.js';

export const THIRD = 'h323:198.51.100.3:1720';

/** A scene with a third endpoint, whose calls wait in `offered`. */
export async function withThird(s, options = {}) {
  const endpoint = createH323Endpoint({
    environment: s.simulation.host('198.51.100.3'),
    ...options,
  });
  const offered = [];
  endpoint.on('incoming', (call) => offered.push(call));
  await s.until(endpoint.listen(THIRD));
  onTestFinished(() => s.until(endpoint.close()));
  return {
    endpoint,
    offered,
    next: () => s.until(() => offered.length > 0).then(() => offered.shift()),
  };
}
