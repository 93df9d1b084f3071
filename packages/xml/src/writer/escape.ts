import { CodecError, describeValue } from '@x/bitstream';
import { codePointName, findIllegalCharacter } from '../characters.js';

/** Refuses what would make the output ill-formed, or would not read back as given. */
export function refuse(reason: string): never {
  throw new CodecError('invalid-value', { reason });
}

export function requireCharacters(text: string, what: string): string {
  if (typeof text !== 'string') refuse(`${what} must be a string, not ${describeValue(text)}`);
  const index = findIllegalCharacter(text);
  if (index < 0) return text;
  const name = codePointName(text.charCodeAt(index));
  return refuse(`${what} holds ${name} at index ${index}, which XML 1.0 cannot carry`);
}

const REFERENCES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};
const reference = (character: string): string => REFERENCES[character]!;

const NOT_PLAIN = /[^ !#-%'-;=?-\ud7ff]/;

export function escapeText(text: string): string {
  if (typeof text === 'string' && !NOT_PLAIN.test(text)) return text;
  return requireCharacters(text, 'the text').replace(/[&<>\r]/g, reference);
}

/** White space is escaped too, or a parser would turn it into spaces (3.3.3). */
export function escapeAttribute(text: string): string {
  if (typeof text === 'string' && !NOT_PLAIN.test(text)) return text;
  return requireCharacters(text, 'the attribute value').replace(/[&<>"\t\n\r]/g, reference);
}

/** A section cannot hold its own terminator, nor a CR that survives parsing: it is split there. */
export function cdataSections(text: string): string {
  const body = requireCharacters(text, 'the text')
    .replaceAll(']]>', ']]]]><![CDATA[>')
    .replaceAll('\r', ']]>&#13;<![CDATA[');
  return `<![CDATA[${body}]]>`;
}
