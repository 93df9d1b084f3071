import type { CommandMessage, IndicationMessage } from '../messages.js';
import type { H245Link } from './link.js';
import type { LogicalChannels } from './logical-channels.js';

type Jitter = NonNullable<IndicationMessage['jitterIndication']>;

/** A jitter indication is one of these times a power of ten, in microseconds (H.245 B.14.3). */
const MANTISSAS = [1, 2.5, 5, 7.5];

/** In milliseconds. The exponent 0 says that it is out of range. */
export function readJitter(indication: Jitter): number | undefined {
  const { estimatedReceivedJitterMantissa: mantissa, estimatedReceivedJitterExponent: exponent } =
    indication;
  return exponent === 0 ? undefined : (MANTISSAS[mantissa]! * 10 ** (exponent - 1)) / 1000;
}

/** The least value that is not below `milliseconds`. */
export function writeJitter(logicalChannelNumber: number, milliseconds: number): Jitter {
  const steps = Array.from({ length: 7 * MANTISSAS.length }, (_, step) => ({
    scope: { logicalChannelNumber },
    estimatedReceivedJitterMantissa: step % MANTISSAS.length,
    estimatedReceivedJitterExponent: 1 + Math.floor(step / MANTISSAS.length),
  }));
  return steps.find((step) => readJitter(step)! >= milliseconds) ?? steps.at(-1)!;
}

export function obeyFlowControl(
  link: H245Link,
  channels: LogicalChannels,
  { scope, restriction }: NonNullable<CommandMessage['flowControlCommand']>,
): void {
  let left = (restriction.maximumBitRate ?? Infinity) * 100;
  for (const channel of channels.outgoing) {
    if (scope.wholeMultiplex !== null && scope.logicalChannelNumber !== channel.number) continue;
    channel.restrict(left);
    left = Math.max(0, left - channel.coding.format.bitRate);
  }
  link.send({ indication: { flowControlIndication: { scope, restriction } } });
}

/** Says whether the command is one that this side knows. */
export function obeyMiscellaneous(
  channels: LogicalChannels,
  { logicalChannelNumber, type }: NonNullable<CommandMessage['miscellaneousCommand']>,
): boolean {
  const { videoFastUpdateGOB, videoFastUpdateMB, videoBadMBs, lostPicture, lostPartialPicture } =
    type;
  const damage =
    videoFastUpdateGOB ?? videoFastUpdateMB ?? videoBadMBs ?? lostPicture ?? lostPartialPicture;
  if (damage ?? type.videoFastUpdatePicture === null) {
    channels.findOutgoing(logicalChannelNumber)?.port?.keyFrameRequested();
    return true;
  }
  // A two-party call that renders nothing itself is already as these ask.
  return [
    type.equaliseDelay,
    type.zeroDelay,
    type.multipointModeCommand,
    type.cancelMultipointModeCommand,
    type.videoFreezePicture,
  ].includes(null);
}
