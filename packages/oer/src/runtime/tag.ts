import { formatTag } from '@x/asn1/runtime';

/** A tag as one number: its octet when it has only one (X.696 8.7.2.2), and otherwise above 255. */
export function tagKey(tagClass: number, number: number): number {
  return number < 63 ? (tagClass << 6) | number : 256 + number * 4 + tagClass;
}

export function describeTag(key: number): string {
  const [tagClass, number] =
    key < 256 ? [key >>> 6, key & 63] : [key % 4, Math.floor(key / 4) - 64];
  return formatTag([tagClass as 0, number]);
}
