const telephony = ['call', 'q931', 'rtp', 'audio', 't38', 'bitstream'];

/** The sibling packages that each package may import. The table has no cycles. */
export const mayImport = {
  bitstream: [],
  codegen: [],
  asn1: ['bitstream'],
  per: ['asn1', 'bitstream'],
  ber: ['asn1', 'bitstream'],
  oer: ['asn1', 'bitstream'],
  jer: ['asn1', 'bitstream'],
  xer: ['asn1', 'xml', 'bitstream'],
  xml: ['bitstream'],
  xsd: ['xml', 'bitstream'],
  exi: ['xsd', 'xml', 'bitstream'],
  tap3: ['asn1', 'ber', 'jer', 'xer', 'xml', 'bitstream'],
  v2g: ['exi', 'xsd', 'xml', 'bitstream'],
  audio: ['bitstream'],
  rtp: ['bitstream'],
  q931: ['bitstream'],
  call: ['q931', 'rtp', 'audio', 'bitstream'],
  lid: ['call', 'audio', 'bitstream'],
  t38: ['asn1', 'per', 'bitstream'],
  h323: [...telephony, 'asn1', 'per'],
  iax2: telephony,
  sip: telephony,
  pcap: ['bitstream'],
};
mayImport.dissect = Object.keys(mayImport);

/** Packages with a code generator: they may also import `@x/codegen`, outside `/runtime`. */
export const generators = ['asn1', 'per', 'ber', 'oer', 'jer', 'xer', 'xsd', 'exi'];
