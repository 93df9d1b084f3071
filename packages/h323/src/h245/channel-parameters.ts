import { codingOf, dataTypeOf } from '../media/call-media.js';
import type { Coding, MediaAddresses, MediaSession } from '../media/media-type.js';
import type { DataType, OpenLogicalChannel } from '../messages.js';
import { fromH245Address, toH245Address } from '../transport-address.js';

type Forward = OpenLogicalChannel['forwardLogicalChannelParameters'];
type H2250 = NonNullable<Forward['multiplexParameters']['h2250LogicalChannelParameters']>;

/** One direction of an OpenLogicalChannel. */
export interface Direction {
  dataType: DataType;
  multiplexParameters: { h2250LogicalChannelParameters: H2250 };
}

/** What the peer says of one channel. */
export interface ChannelDescription extends Coding {
  readonly number: number;
  readonly sessionId: number;
  readonly remote: MediaAddresses;
  /** In fast start, forward is from the caller to the called side, whichever is speaking. */
  readonly forward: boolean;
}

/** This side's session and addresses. Only the side that receives names a media address. */
export function localParameters(
  { id, local }: MediaSession,
  receiving: boolean,
): Pick<H2250, 'sessionID' | 'mediaChannel' | 'mediaControlChannel'> {
  const parameters: H2250 = { sessionID: id };
  if (receiving && local.media) parameters.mediaChannel = toH245Address(local.media);
  if (local.control) parameters.mediaControlChannel = toH245Address(local.control);
  return parameters;
}

export function describe(coding: Coding, session: MediaSession, receiving: boolean): Direction {
  const parameters: H2250 = localParameters(session, receiving);
  if (coding.payloadType !== undefined) parameters.dynamicRTPPayloadType = coding.payloadType;
  return {
    dataType: dataTypeOf(coding)!,
    multiplexParameters: { h2250LogicalChannelParameters: parameters },
  };
}

export const remoteAddresses = (
  parameters: Pick<H2250, 'mediaChannel' | 'mediaControlChannel'> | undefined,
): MediaAddresses => ({
  media: fromH245Address(parameters?.mediaChannel),
  control: fromH245Address(parameters?.mediaControlChannel),
});

/** Reads one direction. Nothing if its format is unknown, or it is not for H.225.0. */
export function readChannel(
  channel: OpenLogicalChannel,
  direction: 'forward' | 'reverse',
): ChannelDescription | undefined {
  const side =
    direction === 'forward'
      ? channel.forwardLogicalChannelParameters
      : channel.reverseLogicalChannelParameters;
  const parameters = side?.multiplexParameters?.h2250LogicalChannelParameters;
  const coding = side && codingOf(side.dataType);
  if (!coding || !parameters) return undefined;
  return {
    format: coding.format,
    packetTime: coding.packetTime,
    payloadType: parameters.dynamicRTPPayloadType,
    number: channel.forwardLogicalChannelNumber,
    sessionId: parameters.sessionID,
    remote: remoteAddresses(parameters),
    forward: direction === 'forward',
  };
}
