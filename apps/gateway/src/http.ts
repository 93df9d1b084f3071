import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { Address } from '@x/rtp';
import type { Gateway } from './gateway.js';

async function pageAt(
  path: string | undefined,
  gateway: Gateway,
): Promise<[status: number, type: string, body: string]> {
  if (path === '/metrics')
    return [200, gateway.metrics.contentType, await gateway.metrics.metrics()];
  if (path !== '/health' && path !== '/healthz')
    return [404, 'text/plain', 'There are /health and /metrics\n'];
  const health = gateway.health();
  return [
    health.status === 'draining' ? 503 : 200,
    'application/json',
    `${JSON.stringify(health)}\n`,
  ];
}

/** Serves the health check and the metrics. */
export async function serveStatus(gateway: Gateway, address: Address): Promise<Server> {
  const server = createServer(({ url }, response) => {
    pageAt(url?.split('?')[0], gateway).then(
      ([status, type, body]) => response.writeHead(status, { 'content-type': type }).end(body),
      () => response.writeHead(500).end(),
    );
  });
  try {
    await once(server.listen(address), 'listening');
  } catch (error) {
    throw new Error(`http: cannot listen: ${(error as Error).message}`, { cause: error });
  }
  return server;
}
