import { CodecError, describeValue, type CodecErrorCode } from '@x/bitstream';
import { endOfNameCharacters, isCharacter, isName, isNcName, isSpace } from '../characters.js';
import type { Position } from '../events.js';
import { borrowCodeUnits, CodeUnits, endOfShortText } from './code-units.js';

/** Thrown when a token runs past the text that has arrived. The token is read again later. */
export const NEEDS_MORE: Error = /* @__PURE__ */ new Error('more input is needed');

const NO_UNITS = /* @__PURE__ */ new CodeUnits(0);
const CHARACTER_REFERENCE = /&#(?:x([0-9a-fA-F]*)|([0-9]*))/y;

/** A cursor over the unread part of the document, or over one entity's text. */
export class Scanner implements Position {
  /** Ends in a NUL, which XML cannot hold, so that loops need no bounds check. */
  text: string;
  /** `text` again, for the hot loops, between `borrowUnits` and `releaseUnits`. */
  units: CodeUnits = NO_UNITS;
  end: number;
  index: number = 0;
  /** Whether no more text will come. */
  complete: boolean;
  readonly namespaces: boolean;
  /** What the text is, for messages; `undefined` for the document. */
  readonly entity: string | undefined;
  /** The position that `locate` found last. In an entity, that of the outermost reference. */
  line: number;
  column: number;
  #lineStart = 0;
  #nextBreak = -1;
  /** Where each character that ends text was last found, so that no stretch is searched twice. */
  #nextTag = -1;
  #nextReference = -1;
  #nextBracket = -1;

  constructor(namespaces: boolean, entity?: { label: string; text: string; at: Position }) {
    this.namespaces = namespaces;
    this.entity = entity?.label;
    this.text = entity === undefined ? '\0' : `${entity.text}\0`;
    this.end = this.text.length - 1;
    this.complete = entity !== undefined;
    this.line = entity?.at.line ?? 1;
    this.column = entity?.at.column ?? 1;
  }

  /** A scanner for the text of an entity that is referred to at the last located position. */
  enter(label: string, text: string): Scanner {
    return new Scanner(this.namespaces, { label, text, at: this });
  }

  /** Drops what has been read, and appends `added`. */
  refill(added: string): void {
    this.locate(this.index);
    this.#lineStart -= this.index;

    this.text = `${this.text.slice(this.index, this.end)}${added}\0`;
    this.end = this.text.length - 1;
    this.index = 0;
    this.#nextTag = this.#nextReference = this.#nextBracket = -1;
    this.#nextBreak = this.text.indexOf('\n');
  }

  /** Fills `units`, and gives the index of the first illegal character, or `end`. */
  borrowUnits(): number {
    this.units = borrowCodeUnits(this.text.length);
    return this.units.load(this.text);
  }

  releaseUnits(): void {
    this.units.release();
    this.units = NO_UNITS;
  }

  /** Ends the text early. */
  cutAt(end: number): void {
    this.text = `${this.text.slice(0, end)}\0`;
    this.units.bytes[end] = 0;
    this.end = end;
  }

  /** The index of the next `<`, `&` or `]`, or `end`. */
  endOfText(from: number): number {
    const near = endOfShortText(this.units.view, from);
    if (near >= 0) return near;
    if (this.#nextTag < from) this.#nextTag = this.#find('<', from);
    if (this.#nextReference < from) this.#nextReference = this.#find('&', from);
    if (this.#nextBracket < from) this.#nextBracket = this.#find(']', from);
    return Math.min(this.#nextTag, this.#nextReference, this.#nextBracket);
  }

  #find(character: string, from: number): number {
    const index = this.text.indexOf(character, from);
    return index < 0 ? this.end : index;
  }

  /** Sets `line` and `column` to those of `index`, which must not be on an earlier line. */
  locate(index: number): this {
    if (this.entity !== undefined) return this;
    let next = this.#nextBreak;
    while (next < index && next >= 0) {
      this.line++;
      this.#lineStart = next + 1;
      this.#nextBreak = next = this.text.indexOf('\n', next + 1);
    }
    this.column = index - this.#lineStart + 1;
    return this;
  }

  /** The position of `index`, without moving on: the token may have to be read again. */
  positionOf(index: number): Position {
    if (this.entity !== undefined) return { line: this.line, column: this.column };
    let { line } = this;
    let lineStart = this.#lineStart;
    for (let i = this.#nextBreak; i >= 0 && i < index; i = this.text.indexOf('\n', i + 1)) {
      line++;
      lineStart = i + 1;
    }
    return { line, column: index - lineStart + 1 };
  }

  fail(reason: string, index: number = this.index, code: CodecErrorCode = 'malformed'): never {
    throw new CodecError(code, { reason: reason + this.#within(), ...this.positionOf(index) });
  }

  /** Fails at the cursor, or asks for more input if the cursor is at the end of what has come. */
  expected(expected: string, hint: string = ''): never {
    const atEnd = this.index >= this.end;
    if (atEnd && !this.complete) throw NEEDS_MORE;
    const found = atEnd
      ? `the end of the ${this.entity === undefined ? 'input' : 'text'}`
      : describeValue(String.fromCodePoint(this.text.codePointAt(this.index)!));
    throw new CodecError(atEnd && this.entity === undefined ? 'truncated' : 'malformed', {
      reason: `expected ${expected}, found ${found}${hint && ` (${hint})`}${this.#within()}`,
      expected,
      found,
      ...this.positionOf(this.index),
    });
  }

  #within(): string {
    return this.entity === undefined ? '' : `, in ${this.entity}`;
  }

  /** The character at the cursor; NUL at the end of the input. */
  peek(): string {
    if (this.index >= this.end && !this.complete) throw NEEDS_MORE;
    return this.text[this.index]!;
  }

  /** Whether `word` is next. */
  sees(word: string): boolean {
    if (this.text.startsWith(word, this.index)) return true;
    if (!this.complete && this.end - this.index < word.length) {
      if (word.startsWith(this.text.slice(this.index, this.end))) throw NEEDS_MORE;
    }
    return false;
  }

  skip(word: string): boolean {
    if (!this.sees(word)) return false;
    this.index += word.length;
    return true;
  }

  require(word: string, where: string): void {
    if (!this.skip(word)) this.expected(`"${word}" ${where}`);
  }

  skipSpace(): boolean {
    const start = this.index;
    while (isSpace(this.text.charCodeAt(this.index))) this.index++;
    return this.index > start;
  }

  requireSpace(where: string): void {
    if (!this.skipSpace()) this.expected(`white space ${where}`);
  }

  nameToken(what: string, hint?: string): string {
    const start = this.index;
    this.index = endOfNameCharacters(this.text, start);
    this.peek();
    if (this.index === start) this.expected(what, hint);
    return this.text.slice(start, this.index);
  }

  name(what: string, hint?: string): string {
    const name = this.nameToken(what, hint);
    if (isName(name)) return name;
    this.index -= name.length;
    return this.expected(what, hint);
  }

  /** The name of an entity, notation or processing instruction: Namespaces in XML, section 7. */
  colonFreeName(what: string, hint?: string): string {
    const name = this.name(what, hint);
    if (this.namespaces && !isNcName(name)) {
      this.fail(`${what} cannot hold a colon: ${describeValue(name)}`, this.index - name.length);
    }
    return name;
  }

  /** The text before `terminator`. The cursor moves past both. */
  until(terminator: string, what: string): string {
    const start = this.index;
    const stop = this.text.indexOf(terminator, start);
    if (stop < 0) {
      if (!this.complete) throw NEEDS_MORE;
      const code = this.entity === undefined ? 'truncated' : 'malformed';
      this.fail(`${what} has no closing ${terminator}`, start, code);
    }
    this.index = stop + terminator.length;
    return this.text.slice(start, stop);
  }

  quoted(what: string): string {
    const quote = this.peek();
    if (quote !== '"' && quote !== "'") this.expected(`${what} in quotes`);
    this.index++;
    return this.until(quote, what);
  }

  /** Reads on from after `<!--`. */
  comment(): string {
    const text = this.until('--', 'the comment');
    if (!this.skip('>')) {
      if (this.index >= this.end) this.expected('">" to close the comment');
      this.fail('a comment cannot hold "--"', this.index - 2);
    }
    return text;
  }

  /** Reads on from after `<?`. */
  processingInstruction(): { target: string; data: string } {
    const start = this.index - 2;
    const target = this.colonFreeName('the target of a processing instruction');
    if (target === 'xml') this.fail('the XML declaration must be at the very start', start);
    if (target.toLowerCase() === 'xml') this.fail(`the target "${target}" is reserved`, start);
    if (this.skip('?>')) return { target, data: '' };
    this.requireSpace('or "?>" after the target');
    return { target, data: this.until('?>', 'the processing instruction') };
  }

  /** Reads `&lt;`, `&gt;` or `&amp;` from `units`, if one is next, and gives its character. */
  commonReference(): string | undefined {
    const word = this.units.view.getInt32(this.index);
    const isAmp = word === 0x26616d70 && this.units.bytes[this.index + 4] === 0x3b;
    if (!isAmp && word !== 0x266c743b && word !== 0x2667743b) return undefined;
    this.index += isAmp ? 5 : 4;
    return isAmp ? '&' : word === 0x266c743b ? '<' : '>';
  }

  /** Reads from `&#`. */
  characterReference(): string {
    const start = (CHARACTER_REFERENCE.lastIndex = this.index);
    const [all, hex, decimal] = CHARACTER_REFERENCE.exec(this.text)!;
    this.index += all.length;
    if (!hex && !decimal) this.expected('the digits of a character reference');
    this.require(';', 'to end the character reference');
    const code = hex ? parseInt(hex, 16) : Number(decimal);
    if (!isCharacter(code)) {
      this.fail(`${describeValue(`${all};`)} is not a character that XML 1.0 allows`, start);
    }
    return String.fromCodePoint(code);
  }

  /** Reads from `&` or `%`, and gives the name. */
  entityReference(): string {
    const hint = this.text[this.index++] === '&' ? 'write a literal & as &amp;' : '';
    const name = this.colonFreeName('an entity name', hint);
    if (!this.skip(';')) this.expected('";" to end the entity reference', hint);
    return name;
  }
}
