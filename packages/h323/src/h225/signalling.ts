import { CallError } from '@x/call';
import { createElements, elementIds, messageTypes, type InformationElement } from '@x/q931';
import type { CallContext } from '../context.js';
import type { Facility_UUIE, H323_UU_PDU, ReleaseCompleteReason } from '../messages.js';
import type { TpktChannel } from '../tpkt-channel.js';
import { CallState } from './call-state.js';
import { encodeSignalling, H225_VERSION } from './message.js';
import type { MessageBody, SignallingMessage } from './message.js';

/** A Facility message must have the element, though it is empty (H.225.0 7.4.1). */
const NO_FACILITY = { id: elementIds.facility, data: /* @__PURE__ */ new Uint8Array() };

/** The sending side of a call's signalling channel. */
export class Signalling {
  readonly state: CallState;
  channel: TpktChannel | undefined;
  /** H.245 that waits to be tunnelled. */
  readonly tunnel: Uint8Array[] = [];
  readonly #call: CallContext;

  constructor(call: CallContext) {
    this.#call = call;
    this.state = new CallState(call);
  }

  /** The two fields that every body has. */
  get header(): { protocolIdentifier: string; callIdentifier: { guid: Uint8Array } } {
    const callIdentifier = { guid: this.#call.facts.callIdentifier };
    return { protocolIdentifier: H225_VERSION, callIdentifier };
  }

  /** Sends a message, with `h245Control`: by default, all that waits in the tunnel. */
  send(
    type: number,
    body: MessageBody,
    elements: InformationElement[] = [],
    h245Control: Uint8Array[] = this.tunnel.splice(0),
  ): void {
    const { facts, hooks, leg } = this.#call;
    if (!this.channel) throw new CallError('invalid-state', 'The call has not been placed yet');
    const pdu: H323_UU_PDU = { 'h323-message-body': body, h245Tunnelling: facts.tunnelling };
    if (h245Control.length > 0) pdu.h245Control = h245Control;
    const fromDestination = leg.connection.direction === 'incoming';
    const { callReference } = facts;
    const message: SignallingMessage = { type, callReference, fromDestination, elements, pdu };
    for (let i = hooks.length; i-- > 0;) hooks[i]!.send?.(message);
    const bytes = encodeSignalling(message);
    for (const hook of hooks) hook.seal?.(bytes, message);
    this.channel.send(bytes);
    this.state.sent(type);
  }

  sendFacility(fields: Omit<Facility_UUIE, 'protocolIdentifier'>): void {
    const facility = { multipleCalls: false, maintainConnection: false, ...this.header, ...fields };
    this.send(messageTypes.facility, { facility }, [NO_FACILITY], []);
  }

  sendInformation(elements: InformationElement[]): void {
    this.send(messageTypes.information, { information: this.header }, elements, []);
  }

  sendRelease(cause: number, reason: ReleaseCompleteReason | undefined): void {
    const releaseComplete = reason ? { ...this.header, reason } : this.header;
    const elements = createElements({ cause: { value: cause } });
    this.send(messageTypes.releaseComplete, { releaseComplete }, elements);
  }

  /** Sends what waits in the tunnel, once the Setup has had a response. */
  flushTunnel(): void {
    const { current } = this.state;
    if (current === 'idle' || current === 'initiated' || current === 'present') return;
    // One to a message, because Cisco IOS reads no more.
    for (const pdu of this.tunnel.splice(0)) {
      this.send(messageTypes.facility, { empty: null }, [NO_FACILITY], [pdu]);
    }
  }
}

/** Refuses a call that has no leg, or a message about one (Q.931 5.8.3.2). */
export function refuse(
  channel: TpktChannel,
  { callReference, fromDestination }: Pick<SignallingMessage, 'callReference' | 'fromDestination'>,
  cause: number,
  reason?: ReleaseCompleteReason,
): void {
  const releaseComplete = { protocolIdentifier: H225_VERSION, ...(reason && { reason }) };
  channel.send(
    encodeSignalling({
      type: messageTypes.releaseComplete,
      callReference,
      fromDestination: !fromDestination,
      elements: createElements({ cause: { value: cause } }),
      pdu: { 'h323-message-body': { releaseComplete }, h245Tunnelling: false },
    }),
  );
}
