export { decodeSdp, encodeSdp } from './sdp.js';
export type { SdpMessage, SdpRequest, SdpResponse } from './sdp.js';
export { decodeV2gtp, encodeV2gtp, isV2gtp, payloadTypes, V2gtpReader } from './v2gtp.js';
export type { V2gtpFrame } from './v2gtp.js';
