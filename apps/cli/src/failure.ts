import { CodecError } from '@x/bitstream';

/** Bad input or a failed call: exit status 1. With no message, the faults were told already. */
export class Failure extends Error {}

/** Bad usage: exit status 2. */
export class UsageError extends Error {}

const SYSTEM_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'is a folder, not a file',
  ENOTDIR: 'is not inside a folder',
  EACCES: 'permission denied',
  ENOSPC: 'the disk is full',
};

/** What to tell the user about a fault that is theirs to mend; `undefined` for one of ours. */
export function explain(error: unknown): string | undefined {
  if (error instanceof CodecError) return `${error.message} [${error.code}]`;
  if (error instanceof Failure || error instanceof UsageError) return error.message;
  if (!(error instanceof Error)) return undefined;
  // A schema compiler's error, recognised by shape so that no compiler is loaded for this.
  if ('diagnostics' in error) return error.message;
  const { syscall, code = '', path } = error as NodeJS.ErrnoException;
  if (syscall === undefined) return undefined;
  const fault = SYSTEM_FAULTS[code];
  return fault && path !== undefined ? `${path}: ${fault}` : error.message;
}
