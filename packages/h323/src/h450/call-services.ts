import { CallError, parseCallUri, type Connection } from '@x/call';
import type { CallParts } from '../call-parts.js';
import type { SignallingMessage } from '../h225/message.js';
import type { H323DialOptions } from '../options.js';
import { CallWaiting } from './call-waiting.js';
import { Diversion } from './diversion.js';
import { Hold } from './hold.js';
import { Intrusion, type IntrusionRegistry } from './intrusion.js';
import { MessageWaiting } from './message-waiting.js';
import {
  checkLevel,
  type DiversionReason,
  type ServiceFacts,
  type ServiceRequests,
} from './options.js';
import { RemoteOperations } from './remote-operations.js';
import { Transfer, TransferContext, type TransferRegistry } from './transfer.js';

export interface Machines {
  readonly operations: RemoteOperations;
  readonly hold: Hold;
  readonly transfer: Transfer;
  readonly diversion: Diversion;
  readonly waiting: CallWaiting;
  readonly messages: MessageWaiting;
  readonly intrusion: Intrusion;
}

/** What the calls of one endpoint share. */
export interface ServiceRegistry extends TransferRegistry, IntrusionRegistry {
  servicesOf(connection: Connection): CallServices | undefined;
}

/** A connection's `h450`: it hands each APDU, and each of the application's acts, to its service. */
export class CallServices implements ServiceFacts, ServiceRequests {
  diversion: ServiceFacts['diversion'];
  waiting: ServiceFacts['waiting'];
  intrusion: ServiceFacts['intrusion'];
  intrudesOn: ServiceFacts['intrudesOn'];
  readonly #registry: ServiceRegistry;
  #parts: CallParts | undefined;
  #machines: Machines | undefined;
  /** Until an incoming call is, its peer has proved nothing and is not obeyed. */
  #admitted = false;

  constructor(registry: ServiceRegistry) {
    this.#registry = registry;
  }

  /** Made when first needed, because most calls use no service. */
  machines(): Machines {
    const parts = this.#parts;
    if (!parts) throw new CallError('invalid-state', 'The call has not been placed yet');
    if (this.#machines) return this.#machines;
    const { call } = parts;
    const operations = new RemoteOperations(parts);
    return (this.#machines = {
      operations,
      hold: new Hold(parts, operations),
      transfer: new Transfer(call, operations, this.#registry),
      diversion: new Diversion(call, operations, this),
      waiting: new CallWaiting(call, operations, this),
      messages: new MessageWaiting(call, operations),
      intrusion: new Intrusion(call, operations, this, this.#registry),
    });
  }

  /** With `dial`, it puts in the Setup what those options ask for. */
  attach(parts: CallParts, dial: H323DialOptions = {}): void {
    const { transferContext, diversion, redirectedBy, intrusion } = dial;
    this.#parts = parts;
    this.#admitted = parts.call.leg.connection.direction === 'outgoing';
    if (transferContext instanceof TransferContext)
      this.machines().transfer.announce(transferContext);
    else if (diversion ?? (redirectedBy && transferContext === undefined)) {
      this.diversion = diversion ?? { reason: 'unknown', count: 1, from: redirectedBy };
      this.machines().diversion.announce(this.diversion);
    }
    checkLevel('intrusion.level', intrusion?.level, 1);
    if (intrusion) this.machines().intrusion.announce(intrusion);
  }

  receive(message: SignallingMessage): void {
    if (this.#admitted && message.pdu?.h4501SupplementaryService)
      this.machines().operations.receive(message);
  }

  /** Acts on the Setup of a call that has been admitted, and calls `offer` unless a service takes it. */
  present(setup: SignallingMessage, offer: () => void): void {
    const { call } = this.#parts!;
    const { connection } = call.leg;
    this.#admitted = true;
    this.receive(setup);
    const { messages, intrusion, transfer } = this.#machines ?? {};
    const next = (): void => {
      if (!call.ended && !transfer?.replaces?.leg.replacedBy(connection)) offer();
    };
    if (call.independent && messages?.answered) {
      connection.limitDuration(call.settings.timers.h450);
      call.leg.guard(() => messages.answered?.then(() => connection.answer()));
    } else if (call.independent) {
      connection.hangUp({ reason: 'unsupported', detail: 'the Setup is for an unknown service' });
    } else if (intrusion?.decided) call.leg.guard(() => intrusion.decided?.then(next));
    else next();
  }

  async transfer(target: string | Connection): Promise<void> {
    const { transfer } = this.machines();
    if (typeof target === 'string') return transfer.blind(target);
    const other = this.#registry.servicesOf(target);
    if (!other) throw new CallError('unsupported', 'The other call is not an H.323 call');
    return transfer.consulted(other.machines().transfer);
  }

  async divert(target: string, reason: DiversionReason = 'unconditional'): Promise<void> {
    parseCallUri(target);
    return this.machines().diversion.divert(target, reason);
  }

  alertWaiting(others?: number): void {
    this.machines().waiting.alert(others);
  }

  async escalateIntrusion(action: 'isolate' | 'release'): Promise<void> {
    return this.machines().intrusion.escalate(action);
  }
}
