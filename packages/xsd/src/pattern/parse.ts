// The grammar of XSD part 2, appendix F.
import { CodecError } from '@x/bitstream';
import type { Expression, ExpressionBuilder } from '../automaton/expression.js';
import {
  complement,
  matching,
  multiCharacterEscape,
  property,
  range,
  subtract,
  union,
  type CharacterClass,
} from './character-class.js';

type Node = Expression<CharacterClass>;

const MAX_NESTING = 200;
const CONTROLS: Readonly<Record<string, number>> = { n: 10, r: 13, t: 9 };

class PatternParser {
  readonly #characters: string[];
  readonly #build: ExpressionBuilder<CharacterClass>;
  #at = 0;
  #depth = 0;

  constructor(pattern: string, build: ExpressionBuilder<CharacterClass>) {
    this.#characters = Array.from(pattern);
    this.#build = build;
  }

  parse(): Node {
    const node = this.#branches();
    if (this.#peek() !== '') this.#fail('")" closes no group');
    return node;
  }

  #fail(reason: string): never {
    const at = Math.min(this.#at + 1, this.#characters.length);
    throw new CodecError('malformed', { reason: `${reason} (character ${at})` });
  }

  #peek(ahead = 0): string {
    return this.#characters[this.#at + ahead] ?? '';
  }

  #take(character: string): boolean {
    if (this.#peek() !== character) return false;
    this.#at++;
    return true;
  }

  #takeWhile(test: RegExp): string {
    let text = '';
    while (test.test(this.#peek())) text += this.#characters[this.#at++]!;
    return text;
  }

  #nested<T>(parse: () => T, close: string): T {
    if (++this.#depth > MAX_NESTING) this.#fail(`brackets nest over ${MAX_NESTING} deep`);
    const result = parse();
    if (!this.#take(close)) this.#fail(`expected "${close}"`);
    this.#depth--;
    return result;
  }

  #branches(): Node {
    const branches: Node[] = [];
    do {
      const pieces: Node[] = [];
      while (!['', '|', ')'].includes(this.#peek())) pieces.push(this.#quantified(this.#atom()));
      branches.push(this.#build.sequence(pieces));
    } while (this.#take('|'));
    return this.#build.choice(branches);
  }

  #quantified(atom: Node): Node {
    if (this.#take('?')) return this.#build.repeat(atom, 0, 1);
    if (this.#take('*')) return this.#build.repeat(atom, 0, Infinity);
    if (this.#take('+')) return this.#build.repeat(atom, 1, Infinity);
    if (!this.#take('{')) return atom;
    const min = this.#takeWhile(/\d/);
    const max = this.#take(',') ? this.#takeWhile(/\d/) || 'Infinity' : min;
    if (min === '' || !this.#take('}')) this.#fail('expected {n}, {n,} or {n,m}');
    if (Number(min) > Number(max)) this.#fail(`{${min},${max}} has its larger count first`);
    return this.#build.repeat(atom, Number(min), Number(max));
  }

  #atom(): Node {
    if (this.#take('(')) return this.#nested(() => this.#branches(), ')');
    if (this.#take('[')) return this.#build.leaf(this.#nested(() => this.#group(), ']'));
    if (this.#take('.')) return this.#build.leaf(matching(/[^\n\r]/));
    if ('?*+{'.includes(this.#peek())) this.#fail(`"${this.#peek()}" has nothing to repeat`);
    if (this.#peek() === ']') this.#fail('"]" must be written "\\]"');
    const item = this.#character();
    return this.#build.leaf(typeof item === 'number' ? range(item, item) : item);
  }

  #character(): number | CharacterClass {
    if (!this.#take('\\')) return this.#characters[this.#at++]!.codePointAt(0)!;
    const letter = this.#peek();
    if (letter === 'p' || letter === 'P') {
      this.#at++;
      const name = this.#take('{') ? this.#takeWhile(/[^}]/) : '';
      const set = property(name) ?? this.#fail(`{${name}} is no Unicode category or block`);
      if (!this.#take('}')) this.#fail('expected "}"');
      return letter === 'p' ? set : complement(set);
    }
    const escaped = /[-\\|.?*+(){}[\]^]/.test(letter)
      ? letter.charCodeAt(0)
      : (CONTROLS[letter] ?? multiCharacterEscape(letter));
    if (escaped === undefined) this.#fail(`"\\${letter}" is not an escape in XSD`);
    this.#at++;
    return escaped;
  }

  #group(): CharacterClass {
    const negated = this.#take('^');
    const parts: CharacterClass[] = [];
    const subtracts = (ahead: number): boolean =>
      this.#peek(ahead) === '-' && this.#peek(ahead + 1) === '[';
    while (this.#peek() !== ']' && this.#peek() !== '' && !subtracts(0)) {
      if (this.#peek() === '[') this.#fail('"[" must be written "\\[" in a character class');
      const first = this.#character();
      if (typeof first !== 'number') parts.push(first);
      else if (this.#peek() !== '-' || '[]'.includes(this.#peek(1)) || subtracts(1)) {
        parts.push(range(first, first));
      } else {
        this.#at++;
        const last = this.#character();
        if (typeof last !== 'number') this.#fail('a range must end in one character');
        if (last < first) this.#fail('a range has its later character first');
        parts.push(range(first, last));
      }
    }
    if (parts.length === 0) this.#fail('a character class is empty');
    const set = negated ? complement(union(parts)) : union(parts);
    if (!subtracts(0)) return set;
    this.#at += 2;
    return subtract(
      set,
      this.#nested(() => this.#group(), ']'),
    );
  }
}

/** Parses an XSD regular expression. Throws `CodecError` when it is not one. */
export function parsePattern(pattern: string, build: ExpressionBuilder<CharacterClass>): Node {
  return new PatternParser(pattern, build).parse();
}
