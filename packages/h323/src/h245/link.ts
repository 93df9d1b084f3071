import type { EndReason } from '@x/call';
import type { CallContext } from '../context.js';
import type { MultimediaSystemControlMessage } from '../messages.js';

/** What each H.245 signalling entity has of its session. */
export interface H245Link {
  readonly call: CallContext;
  send(message: MultimediaSystemControlMessage): void;
  /** A procedure that the call depends on has failed. */
  fail(reason: EndReason, detail: string): void;
}

/** The name of a CHOICE's alternative. */
export const choiceName = (choice: object): string => Object.keys(choice)[0] ?? '';
