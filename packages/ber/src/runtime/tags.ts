import { formatTag } from '@x/asn1/runtime';

/** The most that a tag's number can be: four octets of seven bits. */
export const MAX_TAG: number = 2 ** 28 - 1;

/** What stands for a tag where the contents have ended. */
export const END = -1;

/** A tag as one small integer. Keys sort in the canonical order of X.680 8.6. */
export const tagKey = (tagClass: number, number: number): number => (tagClass << 28) | number;

const UNIVERSAL_NAMES =
  ',BOOLEAN,INTEGER,BIT STRING,OCTET STRING,NULL,OBJECT IDENTIFIER,ObjectDescriptor,EXTERNAL,REAL,' +
  'ENUMERATED,EMBEDDED PDV,UTF8String,RELATIVE-OID,TIME,,SEQUENCE,SET,NumericString,' +
  'PrintableString,TeletexString,VideotexString,IA5String,UTCTime,GeneralizedTime,GraphicString,' +
  'VisibleString,GeneralString,UniversalString,CHARACTER STRING,BMPString,DATE,TIME-OF-DAY,' +
  'DATE-TIME,DURATION,OID-IRI,RELATIVE-OID-IRI';

const names = /* @__PURE__ */ UNIVERSAL_NAMES.split(',');

/** `INTEGER`, or `[APPLICATION 5]`. */
export function describeTag(key: number): string {
  if (key === END) return 'the end of the contents';
  return names[key] || formatTag([(key >>> 28) as 0, key & MAX_TAG]);
}

/** Whether a key is the universal tag of a string, which BER may cut into segments. */
export const isStringTag = (key: number): boolean =>
  key === 3 || key === 4 || key === 7 || key === 12 || (key >= 18 && key <= 30 && key !== 29);

/** The identifier octets (X.690 8.1.2) as one big-endian number. */
export function identifier(tagClass: number, number: number, constructed: boolean): number {
  let id = (tagClass << 6) | (constructed ? 0x20 : 0) | Math.min(number, 31);
  if (number < 31) return id;
  for (let shift = 21; shift > 0; shift -= 7) {
    if (number >>> shift) id = id * 256 + (0x80 | ((number >>> shift) & 0x7f));
  }
  return id * 256 + (number & 0x7f);
}

export function describeKeys(keys: readonly number[]): string {
  if (keys.length === 0) return 'an element';
  const names = keys.slice(0, 8).map(describeTag);
  if (keys.length > 8) return `one of ${names.join(', ')}, …`;
  return [names.slice(0, -1).join(', '), names.at(-1)].filter(Boolean).join(' or ');
}

/** The tags of an extensible SEQUENCE or SET. */
export interface Layout {
  /** The component before which additions stand. */
  readonly insertionPoint: number;
  /** The keys that an addition cannot have. */
  readonly taken: readonly number[];
  /** For each component, the keys that it may start with. */
  readonly keys: readonly (readonly number[])[];
  /** For each component, its name if it is mandatory, and otherwise nothing. */
  readonly mandatory: readonly string[];
}

/** X.690 9.2: the contents octets in each segment of a long string in CER. */
export const SEGMENT = 1000;
