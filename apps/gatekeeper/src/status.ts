import { once } from 'node:events';
import { createServer, type Server, type ServerResponse } from 'node:http';
import type { Gatekeeper } from '@x/h323/gatekeeper';
import type { Address } from '@x/rtp';
import { prometheusContentType } from 'prom-client';
import { observe } from './metrics.js';

/** Serves `/health`, which fails while the store is away, and `/metrics`. */
export async function serveStatus(gatekeeper: Gatekeeper, local: Address): Promise<Server> {
  const render = observe(gatekeeper);
  async function respond(page: string, response: ServerResponse): Promise<void> {
    const usage = await gatekeeper.usage().catch(() => undefined);
    if (page === 'metrics') {
      response.setHeader('content-type', prometheusContentType).end(await render(usage));
      return;
    }
    const health = { status: usage ? 'ok' : 'store unavailable', ...usage };
    response.statusCode = usage ? 200 : 503;
    response.setHeader('content-type', 'application/json').end(`${JSON.stringify(health)}\n`);
  }
  const server = createServer((request, response) => {
    const page = /^\/(metrics|healthz?)(?:\?|$)/.exec(request.url ?? '')?.[1];
    if (page) respond(page, response).catch(() => response.destroy());
    else response.writeHead(404).end('Try /health or /metrics\n');
  });
  await once(server.listen(local), 'listening');
  return server;
}
