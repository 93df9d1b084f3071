import type { Context } from '@x/asn1/runtime';

/** Reports the size of a string with CONTAINING, which generated checks cannot know. */
export function checkSize(context: Context, size: number, min: number, max: number): void {
  if (size < min || size > max)
    context.violateSize(`a size of ${min}..${max === Infinity ? 'MAX' : max}`, size);
}
