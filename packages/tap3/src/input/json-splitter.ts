import { countLines } from './source.js';

/** A piece of a document, and where it starts. */
export interface Piece {
  readonly text: string;
  readonly line: number;
  readonly column: number;
}

/**
 * Cuts a JSON document at the list `{ batch: { list: [ … ] } }`: into the text up to its `[`, each
 * element, and the text from its `]`. It follows only strings and brackets; whether a piece is JSON
 * is for its decoder to say.
 */
export class JsonSplitter {
  /** The text that is not yet part of a piece, and where it starts. */
  text: string = '';
  line: number = 1;
  column: number = 1;
  phase: 'head' | 'list' | 'tail' = 'head';
  readonly #names: readonly string[];
  /** The last string at each of the first two levels. */
  readonly #keys: string[] = [];
  #pos = 0;
  #depth = 0;
  #count = 0;

  constructor(batch: string, list: string) {
    this.#names = [batch, list];
  }

  /** The pieces that `chunk` completes. The first of all is the head. */
  push(chunk: string): Piece[] {
    const text = (this.text += chunk);
    const pieces: Piece[] = [];
    let from = 0;
    const cut = (to: number): Piece => {
      const piece = { text: text.slice(from, to), line: this.line, column: this.column };
      const lines = countLines(piece.text);
      this.line += lines;
      this.column = lines ? to - from - piece.text.lastIndexOf('\n') : this.column + to - from;
      from = to;
      return piece;
    };
    let depth = this.#depth;
    let pos = this.#pos;
    for (; pos < text.length && this.phase !== 'tail'; pos++) {
      const code = text.charCodeAt(pos);
      if (code === 0x22) {
        const end = stringEnd(text, pos);
        if (end < 0) break;
        if (depth <= 2) this.#keys[depth - 1] = text.slice(pos + 1, end);
        pos = end;
      } else if (code === 0x7b || code === 0x5b) {
        if (++depth !== 3 || code !== 0x5b || this.phase !== 'head') continue;
        if (this.#names.some((name, i) => name !== this.#keys[i])) continue;
        pieces.push(cut(pos + 1));
        this.phase = 'list';
      } else if (code === 0x7d || code === 0x5d) {
        if (--depth !== 2 || this.phase !== 'list') continue;
        const last = cut(pos);
        if (this.#count > 0 || last.text.trim() !== '') pieces.push(last);
        this.phase = 'tail';
      } else if (code === 0x2c && depth === 3 && this.phase === 'list') {
        pieces.push(cut(pos));
        cut(pos + 1);
        this.#count++;
      }
    }
    this.text = text.slice(from);
    this.#pos = pos - from;
    this.#depth = depth;
    return pieces;
  }
}

/** Where the string that starts at `start` has its closing quote, or -1. */
function stringEnd(text: string, start: number): number {
  for (let pos = start + 1; pos < text.length; pos++) {
    const code = text.charCodeAt(pos);
    if (code === 0x22) return pos;
    if (code === 0x5c) pos++;
  }
  return -1;
}
