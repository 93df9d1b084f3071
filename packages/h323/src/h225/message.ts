import { CodecError } from '@x/bitstream';
import { createElement, decodeQ931, elementIds, encodeQ931, readElement } from '@x/q931';
import type { ElementName, ElementValues, InformationElement } from '@x/q931';
import { H323_UserInformation, type Facility_UUIE, type H323_UU_PDU } from '../messages.js';

/** The H.225.0 part that goes with a message's type. */
export type MessageBody = H323_UU_PDU['h323-message-body'];

/** A call signalling message: Q.931, with the user-user element decoded (H.225.0 7). */
export interface SignallingMessage {
  /** One of `messageTypes` in `@x/q931`. */
  type: number;
  callReference: number;
  fromDestination: boolean;
  /** All but the user-user element that `pdu` came from. */
  elements: InformationElement[];
  pdu?: H323_UU_PDU | undefined;
  userData?: H323_UserInformation['user-data'];
}

export const H225_VERSION = '0.0.8.2250.0.7';

const Q931 = 8;
const ASN1 = 5;
const DIALECT = { dialect: 'h225' } as const;

/** Equipment breaks constraints, with a `+` among dialled digits for one, and must still be heard. */
export const LENIENT: { readonly onViolation: () => void } = { onViolation: () => undefined };

/** Reads a message, without TPKT. Values that break a constraint are kept. Throws `CodecError`. */
export function decodeSignalling(bytes: Uint8Array): SignallingMessage {
  const message = decodeQ931(bytes, DIALECT);
  const { type, callReference, fromDestination, protocolDiscriminator } = message;
  if (protocolDiscriminator !== Q931) {
    const found = String(protocolDiscriminator);
    throw new CodecError('malformed', { path: 'protocolDiscriminator', expected: '8', found });
  }
  const carrier = message.elements.find(
    ({ id, codeset, data }) => id === elementIds.userUser && !codeset && data[0] === ASN1,
  );
  const information = carrier && H323_UserInformation.decode(carrier.data.subarray(1), LENIENT);
  return {
    type,
    callReference,
    fromDestination,
    elements: message.elements.filter((element) => element !== carrier),
    pdu: information?.['h323-uu-pdu'],
    userData: information?.['user-data'],
  };
}

/** Writes a message, without TPKT. Throws `CodecError`. */
export function encodeSignalling(message: SignallingMessage): Uint8Array {
  const { type, callReference, fromDestination, pdu, userData } = message;
  let { elements } = message;
  if (pdu) {
    const information: H323_UserInformation = { 'h323-uu-pdu': pdu };
    if (userData) information['user-data'] = userData;
    const data = H323_UserInformation.encode(information);
    // It is the last of codeset 0, and a locking shift has no way back (Q.931 4.5.3).
    const shift = elements.findIndex(({ id }) => id === elementIds.shift);
    const at = shift < 0 ? elements.length : shift;
    elements = elements.toSpliced(at, 0, createElement('userUser', { protocol: ASN1, data }));
  }
  return encodeQ931({ type, callReference, fromDestination, elements }, DIALECT);
}

/** An optional element that cannot be read counts as absent (Q.931 5.8.7.2). */
export function optionalElement<Name extends ElementName>(
  message: Pick<SignallingMessage, 'elements'>,
  name: Name,
): ElementValues[Name] | undefined {
  try {
    return readElement(message, name);
  } catch (error) {
    if (error instanceof CodecError) return undefined;
    throw error;
  }
}

type Shared = Pick<
  Facility_UUIE,
  'fastStart' | 'fastConnectRefused' | 'h245Address' | 'destinationInfo'
>;

/** The fields that several of the messages after a Setup have. */
export function sharedFields({ pdu }: SignallingMessage): Shared {
  const body = pdu?.['h323-message-body'];
  return (
    body?.callProceeding ??
    body?.alerting ??
    body?.progress ??
    body?.connect ??
    body?.facility ??
    body?.information ??
    {}
  );
}
