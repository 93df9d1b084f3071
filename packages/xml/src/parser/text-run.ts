import type { Position } from '../events.js';

/** V8 spends 32 bytes on each `+`, so pieces are joined before a long run costs many times its size. */
const MOST_PIECES = 4096;

/** Character data that references or the ends of chunks have interrupted, and where it began. */
export class TextRun implements Position {
  line: number = 1;
  column: number = 1;
  length: number = 0;
  #joined = '';
  #recent = '';
  #pieces = 0;

  startAt({ line, column }: Position): void {
    this.line = line;
    this.column = column;
  }

  append(piece: string): void {
    this.length += piece.length;
    if (++this.#pieces % MOST_PIECES !== 0) this.#recent += piece;
    else {
      this.#joined += [this.#recent, piece].join('');
      this.#recent = '';
    }
  }

  take(): string {
    const text = this.#joined + this.#recent;
    this.#joined = this.#recent = '';
    this.length = this.#pieces = 0;
    return text;
  }
}
