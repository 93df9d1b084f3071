import type { Endpoint } from '@x/call';
import type { SipOptions } from './options.js';
import type { RegisterOptions, Registration } from './registration.js';
import { UserAgent } from './user-agent.js';

/** An `Endpoint` for `sip:` and `sips:` URIs. */
export interface SipEndpoint extends Endpoint {
  /** Registers `sip:user@registrar`. Calls to that host then use the same account. */
  register(uri: string, options?: RegisterOptions): Registration;
  /** The URI to dial for an account that has registered here, if it has. */
  locate(username: string): string | undefined;
}

/** A SIP user agent. It opens no socket until it listens, dials or registers. */
export function createSipEndpoint(options: SipOptions): SipEndpoint {
  const agent = new UserAgent(options);
  const { endpoint } = agent.host;
  return {
    ...endpoint,
    register: (uri, registerOptions = {}) => agent.register(uri, registerOptions),
    locate: (username) => agent.registrar.bindingsOf(username)[0]?.uri,
    async close(closeOptions) {
      // First, so that registrars and proxies send new calls elsewhere while these drain.
      agent.draining = true;
      await Promise.all([agent.unregister(), endpoint.close(closeOptions)]);
    },
  };
}
