import { CodecError, printable, type CodecErrorCode } from '@x/bitstream';
import type { Position } from '@x/xml';

/** One way in which a document breaks its schema. */
export interface Violation extends Position {
  /** `constraint`; or for a document that could not be read to its end, the parser's code. */
  readonly code: CodecErrorCode;
  /** The element or attribute, as `/order/item[2]/@id`. */
  readonly path: string;
  readonly expected: string | undefined;
  readonly found: string | undefined;
  /** What is wrong, without the path and position that `message` adds. */
  readonly reason: string;
  readonly message: string;
}

export function violationAt(
  { line, column }: Position,
  path: string,
  fault: Pick<Violation, 'code' | 'reason' | 'expected' | 'found'>,
): Violation {
  const { code, reason, expected, found } = fault;
  const message = printable(`${path && `${path}: `}${reason} at line ${line}, column ${column}`);
  return { code, line, column, path, expected, found, reason, message };
}

export const toError = (violation: Violation): CodecError =>
  new CodecError(violation.code, violation);

/** Reports a fault at a position. `attribute` extends the current element's path. */
export type Report = (at: Position, expected: string, found: string, attribute?: string) => void;
