import { Fault } from '../diagnostics.js';
import type { Cursor } from '../syntax/cursor.js';
import { parseReference, parseValue } from '../syntax/value.js';
import type { Scope } from './meaning.js';
import { expect, resolveReference } from './references.js';
import { resolveInteger } from './values.js';

/** The arcs that may be written by name alone (X.660 Annex A), by the arcs above them. */
const KNOWN_ARCS: ReadonlyMap<string, number> = new Map([
  ...Object.entries({
    ' itu-t': 0,
    ' itu-r': 0,
    ' ccitt': 0,
    ' iso': 1,
    ' joint-iso-itu-t': 2,
    ' joint-iso-ccitt': 2,
    '0 recommendation': 0,
    '0 question': 1,
    '0 administration': 2,
    '0 network-operator': 3,
    '0 identified-organization': 4,
    '1 standard': 0,
    '1 registration-authority': 1,
    '1 member-body': 2,
    '1 identified-organization': 3,
  }),
  ...Array.from({ length: 26 }, (_, i) => [`0.0 ${String.fromCharCode(97 + i)}`, i + 1] as const),
]);

function parseArcs(scope: Scope, cursor: Cursor, above: string | undefined): string {
  const at = cursor.peek();
  if (at.kind === 'number') return String(BigInt(cursor.next().text));
  if (at.kind !== 'lower' && at.kind !== 'upper') cursor.fail('an arc of an object identifier');
  if (cursor.is('(', 1)) {
    cursor.index += 2;
    const number = resolveInteger(scope, parseValue(cursor));
    cursor.expect(')');
    return String(number);
  }
  const reference = parseReference(cursor);
  const isDefined = [scope.module.definitions, scope.module.imports, scope.bindings].some((names) =>
    names?.has(at.text),
  );
  const known = above === undefined ? undefined : KNOWN_ARCS.get(`${above} ${at.text}`);
  if (known !== undefined && !(isDefined && above === '')) return String(known);
  const { type, value } = expect(resolveReference(scope, reference), at, 'value');
  const { kind } = type.body;
  if (kind === 'integer' || kind === 'relativeOid' || (kind === 'oid' && above === ''))
    return String(value);
  throw new Fault(at, `${at.text} cannot stand here in an object identifier`);
}

/** X.680 32.3 and 33.3, to a dotted string. */
export function parseObjectIdentifier(scope: Scope, cursor: Cursor, relative: boolean): string {
  let oid = '';
  do {
    const at = cursor.peek();
    const arcs = parseArcs(scope, cursor, relative ? undefined : oid);
    if (arcs.startsWith('-')) throw new Fault(at, 'an arc cannot be negative');
    oid += oid === '' ? arcs : `.${arcs}`;
  } while (!cursor.atEnd);
  return oid;
}
