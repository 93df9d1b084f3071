import { CallError, reasonOfCause, type Connection, type DialOptions } from '@x/call';
import { bodyOfType } from './body.js';
import { refusal } from './exchange.js';
import { badField, parseNameAddress, parseQualified } from './fields.js';
import { referrerOf } from './identity.js';
import { headerList, headerValue, type SipHeader, type SipRequest } from './message.js';
import type { Received } from './received.js';
import type { ServerTransaction } from './server-transaction.js';
import type { Session } from './session.js';
import { causeOfStatus, phraseOf, statusOfCause } from './status.js';
import { ignore } from './timers.js';
import { isSipUri, parseSipUri, toCallUri, toWireUri } from './uri.js';

const FRAGMENT = 'message/sipfrag';
/** Seconds for which a transfer's target may ring. */
const SUBSCRIPTION = 180;

/** The fields that a transfer passes on to its INVITE. No other field of a Refer-To is obeyed. */
export class TransferContext {
  readonly headers: readonly SipHeader[];

  constructor(headers: readonly SipHeader[]) {
    this.headers = headers;
  }
}

/** Transfer, in both roles (RFC 3515, RFC 5589). */
export class Refer {
  /** A transfer has been answered, which explains the BYE that follows. */
  succeeded = false;
  readonly #session: Session;
  #settle: ((failure?: CallError) => void) | undefined;
  #serving = false;

  constructor(session: Session) {
    this.#session = session;
  }

  /** Asks the peer to call a URI, or to replace this side in another call (RFC 3891). */
  async transfer(target: string | Session): Promise<void> {
    const session = this.#session;
    const outcome = new Promise<CallError | undefined>((resolve) => (this.#settle = resolve));
    const timer = session.leg.after(SUBSCRIPTION * 1000, () => {
      this.#settle?.(new CallError('timeout', 'The peer did not report on the transfer'));
    });
    try {
      const response = await session.send('REFER', {
        headers: [
          ...session.headers,
          ['Refer-To', `<${typeof target === 'string' ? toWireUri(target) : replacing(target)}>`],
          ['Referred-By', `<${parseNameAddress(session.dialog!.state.local).uri}>`],
        ],
      });
      if (response.status >= 300) throw refusal('REFER', response);
      const failure = await outcome;
      if (failure) throw failure;
    } finally {
      timer.cancel();
      this.#settle = undefined;
    }
  }

  receiveNotify(message: SipRequest, transaction: ServerTransaction): void {
    const [event] = parseQualified(headerValue(message, 'Event') ?? '');
    const expected =
      event.toLowerCase() === 'refer' && (this.#settle !== undefined || this.succeeded);
    // 481 would end the subscription, but some peers take it for the end of the call.
    transaction.respond(expected ? 200 : 403);
    if (!expected) return;
    const [, code] = /^SIP\/2\.0 (\d{3})/i.exec(bodyOfType(message, FRAGMENT) ?? '') ?? [];
    const status = Number(code);
    if (status >= 300) {
      this.#settle?.(
        new CallError(
          reasonOfCause(causeOfStatus(status)),
          `The transfer's target answered ${status}`,
        ),
      );
    } else if (status >= 200) {
      this.succeeded = true;
      this.#settle?.();
    } else if (/^terminated/i.test(headerValue(message, 'Subscription-State') ?? '')) {
      this.#settle?.(new CallError('failed', 'The peer stopped reporting on the transfer'));
    }
  }

  receive({ message, sequence }: Received<SipRequest>, transaction: ServerTransaction): void {
    const { leg, headers } = this.#session;
    const targets = headerList(message, 'Refer-To');
    if (targets.length !== 1) throw badField('one Refer-To', targets.join(', '));
    const { uri } = parseNameAddress(targets[0]!);
    const ready = !this.#serving && leg.connection.phase === 'established';
    const replaces = replacesIn(uri);
    const local = replaces === undefined ? undefined : this.#session.replaced(replaces)?.connection;
    const next = ready
      ? leg.transferRequested(toCallUri(uri), optionsOf(message, replaces), local)
      : undefined;
    transaction.respond(next ? 202 : 603, { headers });
    if (next === undefined) return;
    this.#serving = true;
    this.#report(next, sequence)
      .catch(ignore)
      .finally(() => (this.#serving = false));
  }

  async #report(next: Connection, id: number): Promise<void> {
    const session = this.#session;
    const { connection } = session.leg;
    const notify = async (status: number): Promise<void> => {
      if (connection.end) return;
      const state =
        status < 200 ? `active;expires=${SUBSCRIPTION}` : 'terminated;reason=noresource';
      await session.send('NOTIFY', {
        headers: [...session.headers, ['Event', `refer;id=${id}`], ['Subscription-State', state]],
        body: {
          type: `${FRAGMENT};version=2.0`,
          text: `SIP/2.0 ${status} ${phraseOf(status)}\r\n`,
        },
      });
    };
    await notify(100);
    this.succeeded = await next.established.then(
      () => true,
      () => false,
    );
    await notify(this.succeeded ? 200 : statusOfCause(next.end!.cause));
    if (this.succeeded) connection.hangUp('transferred');
  }
}

function replacing({ dialog, leg }: Session): string {
  if (!dialog || leg.connection.phase !== 'established')
    throw new CallError('invalid-state', 'The other call is not established');
  const { target, callId, localTag, remoteTag } = dialog.state;
  return `${target}?Replaces=${encodeURIComponent(`${callId};to-tag=${remoteTag};from-tag=${localTag}`)}`;
}

function replacesIn(target: string): string | undefined {
  const replaces = isSipUri(target) ? parseSipUri(target).headers.get('replaces') : undefined;
  if (replaces !== undefined && !/^[!-~]+$/.test(replaces))
    throw badField('a Call-ID and two tags', replaces);
  return replaces;
}

function optionsOf(refer: SipRequest, replaces: string | undefined): DialOptions {
  const [referredBy] = headerList(refer, 'Referred-By');
  const headers: SipHeader[] = [];
  if (replaces) headers.push(['Replaces', replaces]);
  if (referredBy) headers.push(['Referred-By', referredBy]);
  const redirectedBy = referrerOf(refer);
  return { transferContext: new TransferContext(headers), ...(redirectedBy && { redirectedBy }) };
}
