import type { BitStringType, OctetStringType } from '@x/asn1/generator';

/** X.697 24.2: a BIT STRING of one size, not extensible, is written as hex alone. */
export function fixedSizeOf({ kind, size }: BitStringType | OctetStringType): number | undefined {
  const isFixed = kind === 'bitString' && size && size.min === size.max && !size.extensible;
  return isFixed ? Number(size.min) : undefined;
}
