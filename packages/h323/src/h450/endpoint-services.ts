import { CallError, parseCallUri, type Connection, type Endpoint } from '@x/call';
import { elementIds } from '@x/q931';
import type { CallParts } from '../call-parts.js';
import type { SignallingMessage } from '../h225/message.js';
import type { H323DialOptions } from '../options.js';
import { CallServices, type ServiceRegistry } from './call-services.js';
import type { Intrusion } from './intrusion.js';
import type { MessageWaiting } from './message-waiting.js';
import { checkLevel, type ServiceOptions, type WaitingMessages } from './options.js';

/** H.450.7 between calls. Each makes a connection that has no media, and rejects with a `CallError`. */
export interface MessageWaitingRequests {
  /** As a message centre: tells the user at `uri` of its messages. */
  indicate(uri: string, messages: WaitingMessages): Promise<void>;
  /** Asks the message centre at `uri` what waits for this endpoint's aliases. */
  interrogate(uri: string): Promise<WaitingMessages[]>;
}

/** "Call-independent signalling connection" (H.225.0 7.2.2.1). */
const NO_BEARER = [0xa8, 0x80];

function markIndependent(message: SignallingMessage): void {
  const setup = message.pdu?.['h323-message-body'].setup;
  if (!setup) return;
  setup.conferenceGoal = { callIndependentSupplementaryService: null };
  message.elements = message.elements.map((element) =>
    element.id === elementIds.bearerCapability
      ? { ...element, data: Uint8Array.from(NO_BEARER) }
      : element,
  );
}

/** The part of H.450 that spans an endpoint's calls. */
export class EndpointServices implements ServiceRegistry {
  readonly identities: ServiceRegistry['identities'] = new Map();
  listening: ServiceRegistry['listening'];
  readonly messageWaiting: MessageWaitingRequests = {
    indicate: async (uri, messages) => {
      const { user, host } = parseCallUri(uri);
      await this.#independently(uri, (service) => service.indicate(user ?? host, messages));
    },
    interrogate: (uri) => this.#independently(uri, (service) => service.interrogate()),
  };
  readonly #endpoint: () => Endpoint;
  /** For the connections that are for a service alone: what to do before the Setup. */
  readonly #errands = new WeakMap<Connection, (service: MessageWaiting) => void>();

  /** Throws `RangeError`. */
  constructor(options: ServiceOptions | undefined, endpoint: () => Endpoint) {
    checkLevel('services.protectionLevel', options?.protectionLevel, 0);
    this.#endpoint = endpoint;
  }

  servicesOf(connection: Connection): CallServices | undefined {
    const { h450 } = connection as { h450?: unknown };
    return h450 instanceof CallServices ? h450 : undefined;
  }

  established(): Connection[] {
    return [...this.#endpoint().connections].filter(
      ({ phase, streams }) => phase === 'established' && streams.length > 0,
    );
  }

  intrusionOf(connection: Connection): Intrusion | undefined {
    return this.servicesOf(connection)?.machines().intrusion;
  }

  attach(services: CallServices, parts: CallParts, dial: H323DialOptions | undefined): void {
    const { call } = parts;
    const errand = this.#errands.get(call.leg.connection);
    services.attach(parts, dial);
    if (!errand) return;
    call.independent = true;
    call.hooks.push({ send: markIndependent });
    errand(services.machines().messages);
  }

  async #independently<T>(uri: string, ask: (service: MessageWaiting) => Promise<T>): Promise<T> {
    const options: H323DialOptions = { fastStart: false, h245InSetup: false };
    const connection = this.#endpoint().dial(uri, options);
    try {
      return await new Promise<T>((resolve, reject) => {
        let asked = false;
        this.#errands.set(connection, (service) => {
          ask(service).then(resolve, reject);
          asked = true;
        });
        connection.on('ended', (end) => {
          if (!asked) reject(new CallError(end));
        });
      });
    } finally {
      connection.hangUp('normal');
    }
  }
}
