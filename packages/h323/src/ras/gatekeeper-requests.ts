import { CallError } from '@x/call';
import { sameBytes } from '../h235/secret.js';
import type { CallIdentifier, IncomingCallIndication } from '../messages.js';
import { toTransportAddress } from '../transport-address.js';
import type { AdmissionHost, CallAdmission } from './admission.js';
import { addressText, BANDWIDTH_UNIT, reasonName } from './message.js';
import type { Ras, RasKind, Unnumbered } from './message.js';
import { alternatesOf, type Session } from './registrar.js';
import { incomingCallOf } from './signalling-traversal.js';

type Reply = readonly [kind: RasKind, body: object];

/** So that a report fits one datagram. */
const CALLS_IN_REPORT = 12;
const KEPT_ANSWERS = 32;

/** Answers what the gatekeeper asks of an endpoint. Nobody else is answered. */
export class GatekeeperRequests {
  readonly #host: AdmissionHost;
  readonly #onIncoming: (indication: IncomingCallIndication, session: Session) => void;
  /** The last session, whose gatekeeper may repeat its unregistration request. */
  #session: Session | undefined;
  /** By kind and number, oldest first, so that a repeated request is not acted on twice. */
  readonly #answers = new Map<string, readonly Reply[]>();

  constructor(
    host: AdmissionHost,
    onIncoming: (indication: IncomingCallIndication, session: Session) => void,
  ) {
    this.#host = host;
    this.#onIncoming = onIncoming;
    host.client.events.on('registered', () => {
      this.#session = host.client.session;
      this.#answers.clear();
    });
  }

  async receive(ras: Ras): Promise<void> {
    const { channel } = this.#host.client;
    const session = this.#session;
    if (!session || !channel.isFrom(session, ras)) return;
    const replayed = await channel.isReplayed(ras);
    const key = `${ras.kind} ${ras.body.requestSeqNum}`;
    // GnuGk gives every indication the same number, and a report should be fresh.
    const repeatable = ras.kind === 'infoRequest' || ras.kind === 'serviceControlIndication';
    let replies = repeatable && !replayed ? undefined : this.#answers.get(key);
    if (!replies && replayed) return;
    this.#answers.set(key, (replies ??= this.#answer(ras, session)));
    if (this.#answers.size > KEPT_ANSWERS) this.#answers.delete(this.#answers.keys().next().value!);
    for (const [kind, body] of replies) channel.send(session, kind, body, ras.body.requestSeqNum);
  }

  /** Information request responses for `calls`: several, if there are many. */
  reports(
    session: Session,
    calls: readonly CallAdmission[],
    unsolicited: boolean,
  ): Unnumbered<'infoRequestResponse'>[] {
    const count = Math.max(1, Math.ceil(calls.length / CALLS_IN_REPORT));
    return Array.from({ length: count }, (_, i) => {
      const some = calls.slice(i * CALLS_IN_REPORT, (i + 1) * CALLS_IN_REPORT);
      return {
        endpointType: this.#host.client.registrar.endpointType,
        endpointIdentifier: session.endpointIdentifier,
        rasAddress: toTransportAddress(session.ras),
        callSignalAddress: [toTransportAddress(session.signalling)],
        ...(session.aliases.length > 0 && { endpointAlias: [...session.aliases] }),
        ...(some.length > 0 && { perCallInfo: some.map((call) => call.info()) }),
        needResponse: false,
        ...(!unsolicited && {
          irrStatus: i + 1 < count ? { incomplete: null } : { complete: null },
        }),
        unsolicited,
      };
    });
  }

  #find(request: { callIdentifier?: CallIdentifier; callReferenceValue: number }): CallAdmission[] {
    const guid = request.callIdentifier?.guid;
    return [...this.#host.admitted].filter(({ parts: { call } }) =>
      guid?.some(Boolean)
        ? sameBytes(guid, call.facts.callIdentifier)
        : request.callReferenceValue === call.facts.callReference,
    );
  }

  #answer({ message: m, bytes }: Ras, session: Session): readonly Reply[] {
    const { client, admitted } = this.#host;
    if (m.unregistrationRequest) {
      const { reason, alternateGatekeeper, endpointIdentifier: id } = m.unregistrationRequest;
      if (id !== undefined && id !== session.endpointIdentifier) {
        return [['unregistrationReject', { rejectReason: { notCurrentlyRegistered: null } }]];
      }
      const why = `The gatekeeper at ${addressText(session.address)} ended the registration: ${reasonName(reason)}`;
      client.dismissed(session, new CallError('rejected', why), alternatesOf(alternateGatekeeper));
      return [['unregistrationConfirm', {}]];
    }
    if (m.disengageRequest) {
      for (const call of this.#find(m.disengageRequest)) call.drop();
      return [['disengageConfirm', {}]];
    }
    if (m.bandwidthRequest) {
      const { bandWidth } = m.bandwidthRequest;
      const [call] = this.#find(m.bandwidthRequest);
      const needed = call ? call.restrict(bandWidth * BANDWIDTH_UNIT) : 0;
      if (needed === undefined) return [['bandwidthConfirm', { bandWidth }]];
      const rejectReason = call ? { insufficientResources: null } : { invalidConferenceID: null };
      return [
        ['bandwidthReject', { rejectReason, allowedBandWidth: Math.ceil(needed / BANDWIDTH_UNIT) }],
      ];
    }
    if (m.infoRequest) {
      const all = m.infoRequest.callReferenceValue === 0;
      const calls = all ? [...admitted] : this.#find(m.infoRequest);
      const status = !all && calls.length === 0 && { irrStatus: { invalidCall: null } };
      return this.reports(session, calls, false).map((report) => [
        'infoRequestResponse',
        { ...report, ...status },
      ]);
    }
    if (m.serviceControlIndication) {
      const indication = session.traversal && incomingCallOf(m.serviceControlIndication);
      if (indication) this.#onIncoming(indication, session);
      return [['serviceControlResponse', {}]];
    }
    return [['unknownMessageResponse', { messageNotUnderstood: bytes.subarray(0, 256) }]];
  }
}
