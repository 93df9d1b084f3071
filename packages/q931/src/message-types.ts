import { hexOctet, nameIn } from './names.js';

/** The message types of Q.931 table 4-2 and Q.932, by name. */
export const messageTypes = {
  escape: 0x00,
  alerting: 0x01,
  callProceeding: 0x02,
  progress: 0x03,
  setup: 0x05,
  connect: 0x07,
  setupAcknowledge: 0x0d,
  connectAcknowledge: 0x0f,
  userInformation: 0x20,
  suspendReject: 0x21,
  resumeReject: 0x22,
  hold: 0x24,
  suspend: 0x25,
  resume: 0x26,
  holdAcknowledge: 0x28,
  suspendAcknowledge: 0x2d,
  resumeAcknowledge: 0x2e,
  holdReject: 0x30,
  retrieve: 0x31,
  retrieveAcknowledge: 0x33,
  retrieveReject: 0x37,
  detach: 0x40,
  disconnect: 0x45,
  restart: 0x46,
  detachAcknowledge: 0x48,
  release: 0x4d,
  restartAcknowledge: 0x4e,
  releaseComplete: 0x5a,
  segment: 0x60,
  facility: 0x62,
  register: 0x64,
  facilityAcknowledge: 0x6a,
  notify: 0x6e,
  facilityReject: 0x72,
  statusEnquiry: 0x75,
  congestionControl: 0x79,
  information: 0x7b,
  status: 0x7d,
} as const;

/** A message type as the standard writes it, such as `RELEASE COMPLETE`. */
export function messageTypeName(type: number): string {
  return nameIn(messageTypes, type)?.toUpperCase() ?? `MESSAGE TYPE ${hexOctet(type)}`;
}
