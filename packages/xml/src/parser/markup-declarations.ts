// The parts of a DTD's declarations that need no state (sections 3.2, 3.3 and 4.2.2).
import { describeValue } from '@x/bitstream';
import type { ExternalId } from '../events.js';
import type { Scanner } from './scanner.js';

const PLAIN_TYPES = /^(?:CDATA|ID|IDREFS?|ENTITY|ENTITIES|NMTOKENS?)$/;

export function readExternalId(scanner: Scanner, publicAlone: boolean = false): ExternalId {
  let publicId: string | undefined;
  if (scanner.skip('PUBLIC')) {
    scanner.requireSpace('after PUBLIC');
    const start = scanner.index + 1;
    publicId = scanner.quoted('the public identifier');
    const bad = /[^\w \r\n'()+,./:=?;!*#@$%-]/.exec(publicId);
    if (bad) {
      scanner.fail(`a public identifier cannot hold ${describeValue(bad[0])}`, start + bad.index);
    }
    publicId = publicId.trim().replace(/\s+/g, ' ');
    const spaced = scanner.skipSpace();
    if (publicAlone && scanner.peek() === '>') return { publicId, systemId: undefined };
    if (!spaced) scanner.expected('white space and a system identifier');
  } else if (scanner.skip('SYSTEM')) scanner.requireSpace('after SYSTEM');
  else scanner.expected('SYSTEM or PUBLIC');
  return { publicId, systemId: scanner.quoted('the system identifier') };
}

/** Checks the syntax of an element's content model, without recursion. */
export function skipContentModel(scanner: Scanner): void {
  if (scanner.skip('EMPTY') || scanner.skip('ANY')) return;
  if (!scanner.skip('(')) scanner.expected('EMPTY, ANY or "("');
  scanner.skipSpace();
  if (scanner.skip('#PCDATA')) {
    skipMixedContent(scanner);
    return;
  }
  const skipOccurrence = (): boolean => ['?', '*', '+'].some((mark) => scanner.skip(mark));
  const separators = [''];
  for (;;) {
    scanner.skipSpace();
    if (scanner.skip('(')) {
      separators.push('');
      continue;
    }
    scanner.name('an element name or "("');
    skipOccurrence();
    for (scanner.skipSpace(); scanner.skip(')'); scanner.skipSpace()) {
      skipOccurrence();
      separators.pop();
      if (separators.length === 0) return;
    }
    const used = separators.pop()!;
    const next = scanner.peek();
    if (used === '' ? next !== ',' && next !== '|' : next !== used) {
      scanner.expected(`${used === '' ? '",", "|"' : `"${used}"`} or ")" in the content model`);
    }
    separators.push(next);
    scanner.index++;
  }
}

function skipMixedContent(scanner: Scanner): void {
  let named = false;
  for (scanner.skipSpace(); scanner.skip('|'); scanner.skipSpace()) {
    scanner.skipSpace();
    scanner.name('an element name');
    named = true;
  }
  scanner.require(')', 'or "|" in mixed content');
  if (!scanner.skip('*') && named) scanner.expected('"*" after mixed content');
}

/** Reads an attribute's type, and tells whether its values are tokens rather than CDATA. */
export function readAttributeType(scanner: Scanner): boolean {
  const start = scanner.index;
  const type = scanner.peek() === '(' ? '' : scanner.name('an attribute type');
  if (PLAIN_TYPES.test(type)) return type !== 'CDATA';
  if (type === 'NOTATION') scanner.requireSpace('after NOTATION');
  else if (type !== '') scanner.fail(`${describeValue(type)} is not an attribute type`, start);
  scanner.require('(', 'before the list of values');
  do {
    scanner.skipSpace();
    if (type === '') scanner.nameToken('a name token');
    else scanner.name('a notation name');
    scanner.skipSpace();
  } while (scanner.skip('|'));
  scanner.require(')', 'or "|" in the list of values');
  return true;
}

/** The further normalisation of a value that is not CDATA (3.3.3). */
export const normaliseTokens = (value: string): string =>
  value.replace(/ +/g, ' ').replace(/^ | $/g, '');
