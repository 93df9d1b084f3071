import { describeValue } from '@x/bitstream';
import { isSpace } from '../characters.js';
import type { XmlDeclaration } from '../events.js';
import type { Scanner } from './scanner.js';

/** Reads the XML declaration (2.8) or an external entity's text declaration (4.3.1), if any. */
export function readDeclaration(
  scanner: Scanner,
  of: 'document' | 'entity',
): XmlDeclaration | undefined {
  const start = scanner.index;
  if (!scanner.skip('<?xml')) return undefined;
  if (scanner.peek() !== '?' && !isSpace(scanner.peek().charCodeAt(0))) {
    scanner.index = start;
    return undefined;
  }
  let spaced = scanner.skipSpace();
  const field = (name: string, form: RegExp, required: boolean): string | undefined => {
    if (!spaced || !scanner.skip(name)) {
      return required ? scanner.expected(`"${name}" in the XML declaration`) : undefined;
    }
    scanner.skipSpace();
    scanner.require('=', `after "${name}"`);
    scanner.skipSpace();
    const at = scanner.index;
    const value = scanner.quoted(`the value of "${name}"`);
    if (!form.test(value)) scanner.fail(`"${name}" cannot be ${describeValue(value)}`, at);
    spaced = scanner.skipSpace();
    return value;
  };
  const isDocument = of === 'document';
  const version = field('version', /^1\.[0-9]+$/, isDocument) ?? '1.0';
  const encoding = field('encoding', /^[A-Za-z][\w.-]*$/, !isDocument);
  const standalone = isDocument ? field('standalone', /^(?:yes|no)$/, false) : undefined;
  scanner.require('?>', 'to close the XML declaration');
  return {
    version,
    encoding,
    standalone: standalone === undefined ? undefined : standalone === 'yes',
  };
}
