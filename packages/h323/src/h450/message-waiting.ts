import { CallError } from '@x/call';
import { toAlias } from '../alias.js';
import type { CallContext } from '../context.js';
import type { EndpointAddress, MWIActivateArg, MWIInterrogateRes } from '../messages.js';
import { addressOfParty, ownAddress, partyOfAddress } from './endpoint-address.js';
import { mwiActivate, mwiDeactivate, mwiInterrogate, type Operation } from './operations.js';
import type { WaitingMessages } from './options.js';
import { IN_RESPONSE, IN_SETUP, type RemoteOperations, type Reply } from './remote-operations.js';

type Entry = MWIInterrogateRes[number];

const MAX_ENTRIES = 64;

const fromEntry = (entry: Entry): WaitingMessages => ({
  service: entry.basicService,
  count: entry.nbOfMessages,
  from: entry.originatingNr && partyOfAddress(entry.originatingNr),
  timestamp: entry.timestamp,
  priority: entry.priority,
});

/** Message waiting, as the served user and as the message centre (H.450.7). */
export class MessageWaiting {
  /** Settles when the peer's requests have their answers. Nothing if it has made none. */
  answered: Promise<unknown> | undefined;
  readonly #call: CallContext;
  readonly #operations: RemoteOperations;

  constructor(call: CallContext, operations: RemoteOperations) {
    const { connection } = call.leg;
    const { onMessageWaiting, listMessages } = call.settings.services ?? {};
    this.#call = call;
    this.#operations = operations;
    if (onMessageWaiting) {
      const tell = async (user: EndpointAddress, messages: WaitingMessages): Promise<undefined> => {
        await onMessageWaiting(partyOfAddress(user), messages, connection);
      };
      operations.handle(mwiActivate, (argument, reply) => {
        this.#serve(reply, () => tell(argument.servedUserNr, fromEntry(argument)));
      });
      operations.handle(mwiDeactivate, ({ servedUserNr, basicService }, reply) => {
        this.#serve(reply, () => tell(servedUserNr, { service: basicService, count: 0 }));
      });
    }
    if (listMessages) {
      operations.handle(mwiInterrogate, ({ servedUserNr, basicService }, reply) => {
        this.#serve(reply, async () => {
          const entries = (await listMessages(partyOfAddress(servedUserNr), connection))
            .filter(({ count }) => count !== 0)
            .map((messages) => this.#toEntry(messages))
            .filter((entry) => ['allServices', entry.basicService].includes(basicService));
          return entries.length > 0 ? entries.slice(0, MAX_ENTRIES) : 'notActivated';
        });
      });
    }
  }

  /** Outgoing, before the Setup: tells `user` of its messages. */
  indicate(user: string, messages: WaitingMessages): Promise<undefined> {
    const servedUserNr = { destinationAddress: [toAlias(user)] };
    const entry: MWIActivateArg = { servedUserNr, ...this.#toEntry(messages) };
    if (messages.count !== 0) return this.#ask(mwiActivate, entry);
    return this.#ask(mwiDeactivate, { servedUserNr, basicService: entry.basicService });
  }

  /** Outgoing, before the Setup: asks what waits for this side. */
  async interrogate(): Promise<WaitingMessages[]> {
    const argument = { servedUserNr: ownAddress(this.#call), basicService: 'allServices' } as const;
    const entries = await this.#ask(mwiInterrogate, argument, []);
    return entries.map(fromEntry);
  }

  #ask<A, R>(operation: Operation<A, R>, argument: A, ifNone?: R): Promise<R> {
    return this.#call.expect((resolve, reject) => {
      this.#operations.invoke(
        operation,
        argument,
        { carrier: IN_SETUP, timer: 'mwi' },
        (outcome) => {
          if (!outcome.failure) resolve(outcome.result);
          else if (ifNone && outcome.error === 'notActivated') resolve(ifNone);
          else reject(outcome.failure);
        },
      );
    });
  }

  #serve<R>(reply: Reply<R>, work: () => Promise<R | 'notActivated'>): void {
    const answer = async (): Promise<void> => {
      try {
        const result = await work();
        if (result === 'notActivated') reply.error('notActivated', IN_RESPONSE);
        else reply.result(result, IN_RESPONSE);
      } catch (error) {
        const unknown = error instanceof CallError && error.reason === 'not-found';
        reply.error(unknown ? 'invalidServedUserNumber' : 'userNotSubscribed', IN_RESPONSE);
      }
    };
    this.answered = Promise.all([this.answered, answer()]).then(() => undefined);
  }

  #toEntry({ service = 'speech', count, from, timestamp, priority }: WaitingMessages): Entry {
    return {
      basicService: service,
      ...(count !== undefined && { nbOfMessages: count }),
      ...(from && { originatingNr: addressOfParty(from, this.#call) }),
      ...(timestamp !== undefined && { timestamp }),
      ...(priority !== undefined && { priority }),
    };
  }
}
