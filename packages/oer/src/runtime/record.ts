/** Whether a value is an object, and not an array, with exactly `count` keys. */
export function hasKeys(value: unknown, count: number): boolean {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return false;
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- unlike Object.keys, this allocates nothing
  for (const _ in value) count--;
  return count === 0;
}
