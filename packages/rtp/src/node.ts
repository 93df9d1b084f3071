export { openRtpChannel } from './node/channel.js';
export { nodeSrtpCrypto } from './node/crypto.js';
export { udpNetwork } from './node/udp.js';
export type { UdpOptions } from './node/udp.js';
