import {
  stringFacts,
  type BitStringType,
  type OctetStringType,
  type StringType,
} from '@x/asn1/generator';

/** X.697 24.2: a BIT STRING of one size, not extensible, is written as hex alone. */
export function fixedSizeOf({ kind, size }: BitStringType | OctetStringType): number | undefined {
  const isFixed = kind === 'bitString' && size && size.min === size.max && !size.extensible;
  return isFixed ? Number(size.min) : undefined;
}

/** Whether a string's characters are those of all Unicode. */
export function isUnicode({ name }: StringType): boolean {
  const { width } = stringFacts[name];
  return width === 'utf8' || width === 4;
}
