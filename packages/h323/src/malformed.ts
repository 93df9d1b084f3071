import { CodecError } from '@x/bitstream';

/** What `code` gives, or nothing if it meets bad bytes or a bad value. */
export function unlessMalformed<T>(code: () => T): T | undefined {
  try {
    return code();
  } catch (error) {
    if (error instanceof CodecError) return undefined;
    throw error;
  }
}
