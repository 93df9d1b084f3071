import { Context, textToUtf8, unknownName, type DecodeOptions } from '@x/asn1/runtime';
import { describeValue, type CodecError, type CodecErrorDetails } from '@x/bitstream';
import { CONTROLS, escapeText } from './characters.js';
import { isBlank, type Tape } from './tape.js';

/** The structure of a parsed element. A position is an element's number on the tape. */
export class ElementCursor extends Context {
  readonly names: string[];
  readonly ends: number[];
  protected readonly leads: string[];
  protected readonly tails: string[];
  readonly #tape: Tape;

  constructor(tape: Tape, options: DecodeOptions | undefined) {
    super();
    this.reset(options);
    this.#tape = tape;
    this.names = tape.names;
    this.ends = tape.ends;
    this.leads = tape.leads;
    this.tails = tape.tails;
  }

  protected where(e: number): CodecErrorDetails {
    return { line: this.#tape.lines[e], column: this.#tape.columns[e] };
  }

  misfit(expected: string, found: string, e: number): CodecError {
    return this.error('malformed', { expected, found }, e);
  }

  hasChildren(e: number): boolean {
    return this.ends[e]! > e + 1;
  }

  /** Checks that `e` holds only elements, and gives the number after the last. */
  children(e: number): number {
    const end = this.ends[e]!;
    for (let c = e + 1; c < end; c = this.ends[c]!) this.#refuseText(this.leads[c]!, e);
    this.#refuseText(this.tails[e]!, e);
    return end;
  }

  /** The one child of `e`. */
  only(e: number, expected: string = 'exactly one alternative'): number {
    const end = this.children(e);
    if (end === e + 1) throw this.misfit(expected, 'none', e);
    const next = this.ends[e + 1]!;
    if (next === end) return e + 1;
    throw this.misfit(expected, `<${this.names[e + 1]!}> and <${this.names[next]!}>`, next);
  }

  /** Checks the name of `e`, and gives `e`. */
  named(e: number, name: string): number {
    if (this.names[e] !== name) throw this.misfit(`<${name}>`, `<${this.names[e]!}>`, e);
    return e;
  }

  /** The text of an element that may have no children, without the white space around it. */
  token(e: number, expected: string): string {
    if (this.hasChildren(e)) throw this.misfit(expected, `<${this.names[e + 1]!}>`, e + 1);
    return this.tails[e]!.trim();
  }

  /** The name of an element that must be empty, such as `<true/>`. */
  flag(e: number): string {
    const expected = `an empty <${this.names[e]!}/>`;
    const text = this.token(e, expected);
    if (text !== '') throw this.misfit(expected, `the text ${describeValue(text)}`, e);
    return this.names[e]!;
  }

  /** A name in either form: `<e><name/></e>` or `<e>name</e>`. */
  word(e: number): string {
    if (!this.hasChildren(e)) return this.tails[e]!.trim();
    const c = this.only(e, 'one value');
    return this.tails[c] === '' && !this.hasChildren(c) ? this.names[c]! : this.flag(c);
  }

  /** The error for the element `e`, whose name is not among `names`. */
  stray(e: number, noun: string, names: string): CodecError {
    return unknownName(this, noun, this.names[e], names, 'malformed', e);
  }

  duplicate(e: number): CodecError {
    return this.error('malformed', { reason: 'this component is given twice' }, e);
  }

  /** The component `e` of a SEQUENCE comes after one that it should precede. */
  misplaced(e: number, later: number): void {
    const reason = `in a SEQUENCE this component must come before <${this.names[later]!}>`;
    this.excuse(this.error('malformed', { reason }, e));
  }

  /** The element `e` as XML again. */
  markup(e: number): string {
    const name = this.names[e]!;
    const content = this.innerMarkup(e);
    return content === '' ? `<${name}/>` : `<${name}>${content}</${name}>`;
  }

  /** The content of `e` as XML again, without indentation, unless it may be a character string. */
  innerMarkup(e: number): string {
    const children: number[] = [];
    for (let c = e + 1; c < this.ends[e]!; c = this.ends[c]!) children.push(c);
    const isText = children.every((c) => CONTROLS.includes(this.names[c]!));
    const keep = (text: string): string => (isText || !isBlank(text) ? escapeText(text, true) : '');
    const parts = children.map((c) => keep(this.leads[c]!) + this.markup(c));
    return parts.join('') + keep(this.tails[e]!);
  }

  protected keep(e: number): { name: string; bytes: Uint8Array } {
    return { name: this.names[e]!, bytes: textToUtf8(this.markup(e)) };
  }

  #refuseText(text: string, e: number): void {
    if (text === '' || isBlank(text)) return;
    throw this.misfit('only elements', `the text ${describeValue(text.trim())}`, e);
  }
}
