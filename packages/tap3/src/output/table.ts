import { printable } from '@x/bitstream';
import type { Group } from '../family.js';
import { COLUMNS, DECIMAL_COLUMNS, type Cells, type Rows } from './rows.js';
import type { Sink } from './sink.js';

/** What makes a spreadsheet take a cell for a formula, in its full-width form too. */
const FORMULA = /^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]/;

/** RFC 4180. Controls are escaped, so a row is one line. */
function csvCell(cell: Cells[number], isDecimal: boolean): string {
  if (typeof cell !== 'string') return cell === undefined ? '' : String(cell);
  if (isDecimal || /^(?:\w[\w.:+-]*)?$/.test(cell)) return cell;
  // Where the separator is a semicolon, a spreadsheet starts a cell after each one.
  const text = printable(cell)
    .split(';')
    .map((part) => (FORMULA.test(part.replace(/^[\s"]+/, '')) ? `'${part}` : part))
    .join(';');
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export const csvHeader = (): string => `${COLUMNS.join()}\n`;

export function tableSink(format: 'csv' | 'ndjson', makeRows: (head: Group) => Rows): Sink {
  const isDecimal = COLUMNS.map((column) => DECIMAL_COLUMNS.includes(column));
  const keys = COLUMNS.map((column) => `"${column}":`);
  let head: Group;
  let rows: Rows | undefined;
  return {
    head(value) {
      head = value;
      return '';
    },
    item(value, index) {
      const { cells, detail } = (rows ??= makeRows(head)).row(value, index);
      if (format === 'csv')
        return `${cells.map((cell, i) => csvCell(cell, isDecimal[i]!)).join()}\n`;
      let line = '{';
      for (let i = 0; i < cells.length; i++) {
        if (cells[i] !== undefined) line += `${keys[i]!}${JSON.stringify(cells[i])},`;
      }
      line += `"detail":${JSON.stringify(detail)}}`;
      // JSON leaves some controls bare; their escapes mean the same to a parser.
      return `${/[^ -~]/.test(line) ? printable(line) : line}\n`;
    },
    end: () => '',
  };
}
