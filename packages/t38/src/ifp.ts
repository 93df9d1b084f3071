import { IFPPacket as codec1998 } from './generated/t38-1998/aper.js';
import { IFPPacket as codec2002 } from './generated/t38/aper.js';
import type { IFPPacket } from './generated/t38/types.js';
import { decodePadded } from './padding.js';

/** A T.30 indicator, or fax data. The shape is the 2002 syntax's, whichever is on the wire. */
export type IfpPacket = IFPPacket;

/** The 1998 syntax lacks an extension marker in `field-type`, so data fields differ by a bit. */
export type IfpSyntax = 1998 | 2002;

/** The syntax of a negotiated T.38 version (T.38 clause 5). */
export function syntaxOfVersion(version: number): IfpSyntax {
  return version >= 2 ? 2002 : 1998;
}

/** Both syntaxes write the type of message alike, so the later names serve the older one too. */
const decodeType = (bytes: Uint8Array): IfpPacket['type-of-msg'] =>
  codec2002.decode(bytes)['type-of-msg'];

function decode1998(bytes: Uint8Array): IfpPacket {
  const packet = codec1998.decode(bytes);
  const old = packet['type-of-msg'];
  const type = (old.data ?? old['t30-indicator']).startsWith('$')
    ? decodeType(codec1998.encode({ 'type-of-msg': old }))
    : old.data === undefined
      ? { 't30-indicator': old['t30-indicator'] }
      : { 't30-data': old.data };
  return { ...packet, 'type-of-msg': type };
}

function encode1998(packet: IfpPacket): Uint8Array {
  // The later codec checks the value. The older one then refuses the field types that it lacks.
  const type = decodeType(codec2002.encode(packet));
  const old = codec1998.decode(codec2002.encode({ 'type-of-msg': type }));
  return codec1998.encode({ ...packet, ...old } as typeof old);
}

/** Reads an IFP packet, ignoring zeros after its end. Data may be views of `bytes`. */
export function decodeIfp(bytes: Uint8Array, syntax: IfpSyntax = 2002): IfpPacket {
  return decodePadded(bytes, syntax === 1998 ? decode1998 : codec2002.decode);
}

/** Writes an IFP packet. The 1998 syntax cannot carry the V.8 and V.34 field types. */
export function encodeIfp(packet: IfpPacket, syntax: IfpSyntax = 2002): Uint8Array {
  return syntax === 1998 ? encode1998(packet) : codec2002.encode(packet);
}
