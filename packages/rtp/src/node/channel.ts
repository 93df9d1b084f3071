import { RtpChannel, type ChannelClock, type RtpChannelOptions } from '../channel.js';
import { udpNetwork, type UdpOptions } from './udp.js';

const { timeOrigin } = performance;

const clock: ChannelClock = {
  now: () => timeOrigin + performance.now(),
  after(milliseconds, callback) {
    const timer = setTimeout(callback, Math.max(1, Math.ceil(milliseconds)));
    return {
      cancel() {
        clearTimeout(timer);
      },
    };
  },
};

/** Opens an RTP session on a pair of Node's UDP sockets. */
export function openRtpChannel(options: RtpChannelOptions & UdpOptions): Promise<RtpChannel> {
  return RtpChannel.open(udpNetwork(options), clock, options);
}
