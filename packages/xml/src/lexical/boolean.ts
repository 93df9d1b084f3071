import { trimSpace } from '../characters.js';
import { badText, badValue } from './errors.js';

/** Reads an `xs:boolean`. */
export function parseBoolean(text: string): boolean {
  const word = trimSpace(text);
  if (word === 'true' || word === '1') return true;
  if (word === 'false' || word === '0') return false;
  return badText('true, false, 1 or 0', text);
}

/** Writes an `xs:boolean`. */
export function formatBoolean(value: boolean): string {
  return typeof value === 'boolean' ? String(value) : badValue('a boolean', value);
}
