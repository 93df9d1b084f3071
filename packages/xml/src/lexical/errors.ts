import { CodecError, describeValue } from '@x/bitstream';

/** Refuses text that is not in a type's lexical space. */
export function badText(expected: string, text: string): never {
  throw new CodecError('malformed', { expected, found: describeValue(text) });
}

/** Refuses a value that cannot be written. */
export function badValue(expected: string, value: unknown): never {
  throw new CodecError('invalid-value', { expected, found: describeValue(value) });
}
