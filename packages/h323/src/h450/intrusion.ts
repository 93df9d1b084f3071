import { CallError, type Connection } from '@x/call';
import type { CallContext } from '../context.js';
import { choiceName } from '../h245/link.js';
import type { CINotificationArg } from '../messages.js';
import { callIntrusionForcedRelease, callIntrusionGetCIPL } from './operations.js';
import { callIntrusionIsolate, callIntrusionNotification } from './operations.js';
import { callIntrusionRequest, callIntrusionSilentMonitor, type ErrorName } from './operations.js';
import type { IntrusionRequest, IntrusionStatus, ServiceFacts } from './options.js';
import { IN_CONNECT, IN_RELEASE, IN_RESPONSE, IN_SETUP } from './remote-operations.js';
import type { Carrier, Outcome, RemoteOperations, Reply } from './remote-operations.js';

type Status = CINotificationArg['ciStatusInformation'];

const FULL_PROTECTION = 3;
const STATUSES = {
  impending: 'callIntrusionImpending',
  intruded: 'callIntruded',
  isolated: 'callIsolated',
  released: 'callForceReleased',
  complete: 'callIntrusionComplete',
  ended: 'callIntrusionEnd',
} as const;

const toStatus = (status: keyof typeof STATUSES): Status =>
  ({ [STATUSES[status]]: null }) as unknown as Status;

const fromStatus = (status: Status): IntrusionStatus | undefined =>
  (Object.keys(STATUSES) as (keyof typeof STATUSES)[]).find(
    (name) => STATUSES[name] === choiceName(status),
  );

/** The other calls of the endpoint, as an intrusion sees them. */
export interface IntrusionRegistry {
  established(): Connection[];
  intrusionOf(connection: Connection): Intrusion | undefined;
}

/** Call intrusion, as the intruding, the wanted and the unwanted side (H.450.11). */
export class Intrusion {
  /** Incoming: settles when the intrusion that the Setup asks for is allowed or refused. */
  decided: Promise<void> | undefined;
  readonly #call: CallContext;
  readonly #operations: RemoteOperations;
  readonly #facts: ServiceFacts;
  readonly #registry: IntrusionRegistry;
  /** The other of the wanted side's two calls. */
  #partner: Intrusion | undefined;
  #level = 0;

  constructor(
    call: CallContext,
    operations: RemoteOperations,
    facts: ServiceFacts,
    registry: IntrusionRegistry,
  ) {
    this.#call = call;
    this.#operations = operations;
    this.#facts = facts;
    this.#registry = registry;
    operations.handle(callIntrusionRequest, ({ ciCapabilityLevel: level }, reply) => {
      const result = { ciStatusInformation: toStatus('intruded') };
      this.#consider({ action: 'join', level }, reply, result);
    });
    operations.handle(
      callIntrusionSilentMonitor,
      ({ ciCapabilityLevel: level, specificCall }, reply) => {
        this.#consider({ action: 'monitor', level }, reply, undefined, specificCall?.guid);
      },
    );
    operations.handle(callIntrusionForcedRelease, (argument, reply) => {
      if (call.leg.connection.phase === 'established') this.#escalated('release', reply);
      else
        this.#consider(
          { action: 'release', level: argument?.ciCapabilityLevel ?? 0 },
          reply,
          undefined,
        );
    });
    operations.handle(callIntrusionIsolate, (_, reply) => {
      this.#escalated('isolate', reply);
    });
    operations.handle(callIntrusionGetCIPL, (_, reply) => {
      reply.result({
        ciProtectionLevel: this.#protection,
        ...(call.settings.services?.silentMonitoring && { silentMonitoringPermitted: null }),
      });
    });
    operations.handle(callIntrusionNotification, ({ ciStatusInformation }) => {
      this.#report(fromStatus(ciStatusInformation));
    });
  }

  /** Outgoing: asks in the Setup. */
  announce({ action, level }: IntrusionRequest): void {
    const argument = { ciCapabilityLevel: (this.#level = level) };
    const how = { carrier: IN_SETUP };
    const settle = (status: IntrusionStatus | undefined, outcome: Outcome<unknown>): void => {
      this.#report(
        !outcome.failure ? status : outcome.error === 'notBusy' ? 'not-busy' : 'refused',
      );
    };
    if (action === 'join') {
      this.#operations.invoke(callIntrusionRequest, argument, how, (outcome) => {
        settle(
          outcome.failure ? undefined : fromStatus(outcome.result.ciStatusInformation),
          outcome,
        );
      });
    } else if (action === 'release') {
      this.#operations.invoke(
        callIntrusionForcedRelease,
        argument,
        how,
        settle.bind(null, 'released'),
      );
    } else {
      this.#operations.invoke(
        callIntrusionSilentMonitor,
        argument,
        how,
        settle.bind(null, 'monitoring'),
      );
    }
  }

  /** The intruder, once it has joined: has the other party put on hold, or cut off. */
  async escalate(action: 'isolate' | 'release'): Promise<void> {
    if (this.#level === 0 || this.#call.leg.connection.phase !== 'established') {
      throw new CallError('invalid-state', 'The call has not intruded on another');
    }
    if (action === 'isolate') await this.#operations.request(callIntrusionIsolate, undefined);
    else
      await this.#operations.request(callIntrusionForcedRelease, {
        ciCapabilityLevel: this.#level,
      });
    this.#report(action === 'isolate' ? 'isolated' : 'released');
  }

  get #protection(): number {
    return this.#call.settings.services?.protectionLevel ?? FULL_PROTECTION;
  }

  #report(status: IntrusionStatus | undefined): void {
    this.#facts.intrusion = status;
    this.#call.leg.update({});
  }

  #tell(status: keyof typeof STATUSES, carrier?: Carrier): void {
    this.#operations.notify(
      callIntrusionNotification,
      { ciStatusInformation: toStatus(status) },
      carrier,
    );
    this.#report(status);
  }

  #consider<R>(request: IntrusionRequest, reply: Reply<R>, result: R, wanted?: Uint8Array): void {
    const { connection } = this.#call.leg;
    if (connection.direction !== 'incoming' || connection.phase !== 'setup' || this.decided) {
      reply.error('supplementaryServiceInteractionNotAllowed');
      return;
    }
    this.decided = this.#choose(request, wanted).then((other) => {
      if (typeof other !== 'string') {
        reply.result(result, IN_CONNECT);
        this.#begin(request, other);
        return;
      }
      reply.error(other, IN_RESPONSE);
      // In these two cases it goes on as an ordinary call.
      if (other === 'notBusy' || other === 'notAvailable') return;
      connection.hangUp({ reason: 'busy', detail: `intrusion was refused: ${other}` });
    });
  }

  /** Gives the call to intrude on, or why there is none. */
  async #choose(request: IntrusionRequest, wanted?: Uint8Array): Promise<Intrusion | ErrorName> {
    const { leg, settings } = this.#call;
    const { chooseIntrusion, silentMonitoring } = settings.services ?? {};
    const silent = request.action === 'monitor';
    if (!chooseIntrusion) return 'notAvailable';
    const calls = this.#registry.established().filter((connection) => {
      const other = wanted && this.#registry.intrusionOf(connection);
      return !other || String(other.#call.facts.callIdentifier) === String(wanted);
    });
    if (calls.length === 0) return 'notBusy';
    if (request.level <= this.#protection || (silent && !silentMonitoring)) return 'notAuthorized';
    const chosen = await chooseIntrusion(leg.connection, request, calls);
    const other = chosen && calls.includes(chosen) && this.#registry.intrusionOf(chosen);
    if (!other) return 'notAuthorized';
    // A peer that cannot say has this side's protection, and has not agreed to be monitored.
    const theirs = await other.#operations
      .request(callIntrusionGetCIPL, undefined)
      .catch(() => undefined);
    if (other.#call.ended) return 'notBusy';
    if (other.#partner || this.#call.ended) return 'temporarilyUnavailable';
    const agrees = !silent || theirs?.silentMonitoringPermitted === null;
    if (!agrees || request.level <= (theirs?.ciProtectionLevel ?? 0)) return 'notAuthorized';
    [this.#partner, other.#partner] = [other, this];
    return other;
  }

  /** Nothing happens to the other call but a warning, until the application answers this one. */
  #begin(request: IntrusionRequest, other: Intrusion): void {
    const [own, theirs] = [this.#call.leg.connection, other.#call.leg.connection];
    const silent = request.action === 'monitor';
    this.#facts.intrudesOn = { ...request, call: theirs };
    if (!silent) other.#tell('impending');
    own.on('established', () => {
      if (request.action === 'release') other.#cutOff();
      else if (!silent) other.#tell('intruded');
    });
    const stop = theirs.on('ended', () => {
      this.#partner = this.#facts.intrudesOn = undefined;
      if (silent) own.hangUp();
      else if (other.#facts.intrusion !== 'released') this.#tell('complete');
    });
    own.on('ended', () => {
      stop();
      other.#partner = undefined;
      if (silent || theirs.end) return;
      if (other.#facts.intrusion === 'isolated') theirs.retrieve().catch(() => undefined);
      other.#tell('ended');
    });
  }

  #escalated(action: 'isolate' | 'release', reply: Reply<undefined>): void {
    const other = this.#partner;
    const joined = this.#facts.intrudesOn?.action === 'join';
    if (!other || !joined || this.#call.leg.connection.phase !== 'established') {
      reply.error('notAvailable');
      return;
    }
    reply.result(undefined);
    if (action === 'release') {
      other.#cutOff();
      return;
    }
    other.#tell('isolated');
    other.#call.leg.guard(() => other.#call.leg.connection.hold());
  }

  #cutOff(): void {
    this.#tell('released', IN_RELEASE);
    this.#call.leg.connection.hangUp({ reason: 'normal', detail: 'released by an intrusion' });
  }
}
