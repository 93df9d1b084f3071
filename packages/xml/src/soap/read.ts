import { CodecError, describeValue } from '@x/bitstream';
import type { Position, StartTag } from '../events.js';
import type { ExpandedName } from './version.js';

export function badSoap(reason: string, { line, column }: Position): never {
  throw new CodecError('malformed', { reason, line, column });
}

export function qnameIn(tag: StartTag, text: string): ExpandedName {
  const { namespace, localName } =
    tag.scope.resolveQName(text) ??
    badSoap(`${describeValue(text)} is not a QName with a declared prefix`, tag);
  return { namespace, localName };
}
