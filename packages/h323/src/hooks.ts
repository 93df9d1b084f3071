import type { CallEnd, CallUri } from '@x/call';
import type { Address } from '@x/rtp';
import type { SignallingMessage } from './h225/message.js';
import type { AliasAddress, MultimediaSystemControlMessage } from './messages.js';

/** Where a Setup goes, and whom it asks for. */
export interface Destination {
  readonly address: Address;
  readonly aliases: readonly AliasAddress[];
}

/**
 * Takes part in one call. Messages may be changed in place. A hook that throws or rejects ends the
 * call, with the reason of a `CallError`. One that gives `'drop'` hides the message from the stack.
 */
export interface CallHooks {
  /** Outgoing: finds the called side. With no answer, the URI's host is called. */
  locate?(uri: CallUri): Destination | undefined | Promise<Destination | undefined>;
  /** Incoming: runs before the call is offered, and before any port is bound for it. */
  admit?(): void | Promise<void>;
  /** `bytes` are the message as it came, without TPKT. */
  receive?(message: SignallingMessage, bytes: Uint8Array): unknown;
  send?(message: SignallingMessage): void;
  /** Sees a message once it is encoded, and may overwrite bytes, to put in a hash for instance. */
  seal?(bytes: Uint8Array, message: SignallingMessage): void;
  receiveH245?(message: MultimediaSystemControlMessage): unknown;
  sendH245?(message: MultimediaSystemControlMessage): void;
  /** The call has ended and the peer was told. The endpoint's `close` waits for the promise. */
  release?(end: CallEnd): void | Promise<void>;
}
