import { LENIENT, sharedFields, type SignallingMessage } from '../h225/message.js';
import { unlessMalformed } from '../malformed.js';
import { OpenLogicalChannel } from '../messages.js';

/** The half of a channel that has the media: in fast start, the reverse if there is one. */
export const mediaSide = (
  channel: OpenLogicalChannel,
):
  | NonNullable<OpenLogicalChannel['reverseLogicalChannelParameters']>
  | OpenLogicalChannel['forwardLogicalChannelParameters'] =>
  channel.reverseLogicalChannelParameters ?? channel.forwardLogicalChannelParameters;

/** Whether a fast start channel goes from the caller to the called side. */
export const isForward = (channel: OpenLogicalChannel): boolean =>
  channel.reverseLogicalChannelParameters === undefined;

/** Replaces a message's fast start channels, if it has any. Those that cannot be read are lost. */
export function editFastStart(
  message: SignallingMessage,
  edit: (channels: OpenLogicalChannel[]) => OpenLogicalChannel[],
): void {
  const body = message.pdu?.['h323-message-body'].setup ?? sharedFields(message);
  if (!body.fastStart?.length) return;
  const channels = body.fastStart.flatMap(
    (bytes) => unlessMalformed(() => OpenLogicalChannel.decode(bytes, LENIENT)) ?? [],
  );
  body.fastStart = edit(channels).flatMap(
    (channel) => unlessMalformed(() => [OpenLogicalChannel.encode(channel)]) ?? [],
  );
}
