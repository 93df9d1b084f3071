import type { CallContext } from './context.js';
import { Signalling } from './h225/signalling.js';
import { ControlChannel } from './h245/control-channel.js';
import { FastStart } from './h245/fast-start.js';
import { H245Session } from './h245/session.js';
import { CallMedia } from './media/call-media.js';

/** The machines that both sides of a call have. */
export interface CallParts {
  readonly call: CallContext;
  readonly signalling: Signalling;
  readonly control: ControlChannel;
  readonly media: CallMedia;
  readonly h245: H245Session;
  readonly fastStart: FastStart;
}

/** `ordered` says that the application chose the order of the formats. */
export function createParts(call: CallContext, ordered: boolean): CallParts {
  const signalling = new Signalling(call);
  const control = new ControlChannel(call, signalling);
  const media = new CallMedia(call, ordered);
  const h245 = new H245Session(call, control, media);
  const fastStart = new FastStart(call, media, h245.channels);
  return { call, signalling, control, media, h245, fastStart };
}
