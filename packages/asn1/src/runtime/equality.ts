// Comparing a value that may be anything at all with a constant of the schema.
import { sameBytes } from './bytes.js';
import { narrow } from './integer.js';

/** Whether `items` is an array with one item for each test, in any order. */
export function sameItems(items: unknown, tests: ((item: unknown) => boolean)[]): boolean {
  if (!Array.isArray(items) || items.length !== tests.length) return false;
  const unused = new Set(tests);
  return Array.from(items).every((item) => {
    const test = [...unused].find((candidate) => candidate(item));
    return test !== undefined && unused.delete(test);
  });
}

/** Part by part, for the value of an open type, whose own type depends on a key. */
export function sameValue(value: unknown, expected: unknown): boolean {
  if (expected instanceof Uint8Array) return sameBytes(value, expected);
  if (typeof expected !== 'object' || expected === null)
    return Object.is(typeof value === 'bigint' ? narrow(value) : value, expected);
  if (typeof value !== 'object' || value === null) return false;
  if (Array.isArray(value) !== Array.isArray(expected)) return false;
  const given = new Map(Object.entries(value).filter(([, part]) => part !== undefined));
  const parts = Object.entries(expected);
  return (
    given.size === parts.length && parts.every(([name, part]) => sameValue(given.get(name), part))
  );
}
