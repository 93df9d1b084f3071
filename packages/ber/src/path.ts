import type { Context } from '@x/asn1/runtime';
import type { PathSegment } from '@x/bitstream';

/** The segments of a path as errors write it, such as `items[2].id`. */
export const parsePath = (path: string): PathSegment[] =>
  Array.from(path.matchAll(/\[(\d+)\]|[^.[]+/g), ([name, index]) => (index ? Number(index) : name));

/** Whether a reader or writer is at `segments`, or inside what stands there. */
export const isWithin = ({ path, depth }: Context, segments: readonly PathSegment[]): boolean =>
  depth >= segments.length && segments.every((segment, i) => path[i] === segment);

export const isAt = (context: Context, segments: readonly PathSegment[]): boolean =>
  context.depth === segments.length && isWithin(context, segments);
