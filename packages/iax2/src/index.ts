export type { CallTokenPolicy } from './admission.js';
export type { Iax2Session, SideFrame } from './call/session.js';
export { createIax2Endpoint } from './endpoint.js';
export type { Iax2Endpoint, Iax2Options } from './endpoint.js';
export type { RegisterOptions, Registration, RegistrationEvents } from './registration/client.js';
export type { Registrar, RegistrarEvents } from './registration/registrar.js';
export type { Users } from './secrets.js';
export type { Iax2Statistics } from './transport/socket.js';
export { decodeElements, encodeElements } from './wire/elements.js';
export type { Elements } from './wire/elements.js';
export { formatsOfMask } from './wire/formats.js';
export { decodeFrame, encodeFrame } from './wire/frame.js';
export type {
  Frame,
  FullFrame,
  MiniFrame,
  TrunkEntry,
  TrunkFrame,
  VideoFrame,
} from './wire/frame.js';
export { frameName, frameTypes } from './wire/names.js';
export type { FrameName } from './wire/names.js';
