import { CodecError } from '@x/bitstream';

/** A value of a SEQUENCE or a CHOICE, in any release. */
export type Group = Readonly<Partial<Record<string, unknown>>>;

/** Where TAP and RAP keep their events. */
export interface Family {
  readonly kind: 'tap' | 'rap';
  /** The types of a file and of an event. */
  readonly root: string;
  readonly item: string;
  /** The alternative that has events, and its components that hold them and come first and last. */
  readonly batch: string;
  readonly list: string;
  readonly control: string;
  readonly audit: string;
  /** What stands in for a mandatory audit group that has not been read yet. */
  readonly placeholder?: Readonly<Record<string, number>>;
}

export const TAP: Family = {
  kind: 'tap',
  root: 'DataInterChange',
  item: 'CallEventDetail',
  batch: 'transferBatch',
  list: 'callEventDetails',
  control: 'batchControlInfo',
  audit: 'auditControlInfo',
};

export const RAP: Family = {
  kind: 'rap',
  root: 'RapDataInterChange',
  item: 'ReturnDetail',
  batch: 'returnBatch',
  list: 'returnDetails',
  control: 'rapBatchControlInfoRap',
  audit: 'rapAuditControlInfo',
  placeholder: { totalSevereReturnValue: 0, returnDetailsCount: 0 },
};

export const listPath = ({ batch, list }: Family): string => `${batch}.${list}`;

/** What stands at `names` inside a value, if anything does. */
export function pick(value: unknown, ...names: string[]): unknown {
  for (const name of names) value = (value as Group | undefined)?.[name];
  return value;
}

export const listAt = (value: unknown, ...names: string[]): Group[] =>
  (pick(value, ...names) ?? []) as Group[];

/** A file's value with other components in its batch. */
export const withComponents = ({ batch }: Family, value: Group, components: Group): Group => ({
  [batch]: { ...(value[batch] as Group), ...components },
});

/** The same error at another path or place. */
export function restate(
  error: CodecError,
  changes: Partial<Pick<CodecError, 'reason' | 'path' | 'line' | 'column'>>,
): CodecError {
  const { code, reason, expected, found, path, line, column, cause } = error;
  const offset = line === undefined ? error.offset : undefined;
  const details = { reason, expected, found, path, offset, line, column, cause };
  return new CodecError(code, { ...details, ...changes });
}

/** Adds the event's number, which counts from 1 as in a RAP return, to an error inside an event. */
export function numbered<E>(family: Family, error: E): E | CodecError {
  const prefix = `${listPath(family)}[`;
  if (!(error instanceof CodecError) || !error.path.startsWith(prefix)) return error;
  const suffix = `, in event ${parseInt(error.path.slice(prefix.length)) + 1}`;
  return error.reason.endsWith(suffix) ? error : restate(error, { reason: error.reason + suffix });
}
