import type { UnknownAdditions, UnknownAlternative } from '@x/asn1';
import { CodecError, describeValue, formatPath, type PathSegment } from '@x/bitstream';

type Found = (path: string, name: string | undefined) => void;

/** Takes the unknown items out of `value`. Says whether it is itself an unknown alternative. */
export function prune(value: unknown, path: PathSegment[], found: Found): boolean {
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return false;
  const isUnknown = (segment: PathSegment, part: unknown): boolean => {
    path.push(segment);
    const result = prune(part, path, found);
    path.pop();
    return result;
  };
  if (Array.isArray(value)) {
    const list: unknown[] = value;
    let kept = 0;
    for (let i = 0; i < list.length; i++) if (!isUnknown(i, list[i])) list[kept++] = list[i];
    if (kept < list.length) list.length = kept;
    return false;
  }
  const group = value as Record<string, unknown>;
  for (const name in group) {
    if (name !== '$unknown' && isUnknown(name, group[name])) Reflect.deleteProperty(group, name);
  }
  const unknown = group.$unknown as UnknownAdditions | UnknownAlternative | undefined;
  if (unknown === undefined) return false;
  for (const { name } of 'additions' in unknown ? unknown.additions : [unknown])
    found(formatPath(path), name);
  delete group.$unknown;
  return !('additions' in unknown);
}

/** For JSON and XML, where an item has a name in place of a tag. */
export function unknownItem(path: string, name: string | undefined): CodecError {
  const found = describeValue(name);
  const reason = `the schema does not know the item ${found}`;
  return new CodecError('unsupported', { reason, expected: 'a known name', found, path });
}
