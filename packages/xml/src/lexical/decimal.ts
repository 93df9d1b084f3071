import { trimSpace } from '../characters.js';
import { badText, badValue } from './errors.js';
import { formatFixed, toDigits, type NumberFormat } from './number-format.js';

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/;
const SHORTEST = /^(?:0|-?[1-9]\d*|-?(?:0|[1-9]\d*)\.\d*[1-9])$/;

/** Reads an `xs:decimal` to its shortest exact numeral: `+01.50` gives `'1.5'`. */
export function parseDecimal(text: string): string {
  if (SHORTEST.test(text)) return text;
  const numeral = trimSpace(text);
  if (!DECIMAL.test(numeral)) badText('a decimal number', text);
  return formatFixed(toDigits(numeral), {});
}

/** Writes an `xs:decimal`, never with an exponent. */
export function formatDecimal(value: string | number | bigint, format?: NumberFormat): string {
  const valid =
    typeof value === 'string'
      ? DECIMAL.test(value)
      : typeof value === 'bigint' || Number.isFinite(value);
  if (!valid) badValue('a finite number or a decimal numeral', value);
  const numeral = String(value);
  if (format === undefined && SHORTEST.test(numeral)) return numeral;
  return formatFixed(toDigits(numeral), format ?? {});
}
