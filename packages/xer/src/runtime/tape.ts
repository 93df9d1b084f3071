import { CodecError, describeValue, limitError, resolveLimits, type Limits } from '@x/bitstream';
import { XSI_NAMESPACE, type Position, type StartTag, type XmlHandler } from '@x/xml';

export function isBlank(text: string): boolean {
  for (let i = 0; i < text.length; i++) if (text.charCodeAt(i) > 0x20) return false;
  return true;
}

/**
 * An element and all inside it, numbered in document order from 0. The first child of `e` is
 * `e + 1` and its next sibling is `ends[e]`. Flat arrays, reused for each element of a stream,
 * leave no tree for the collector.
 */
export class Tape implements XmlHandler {
  readonly names: string[] = [];
  /** The number after that of its last descendant. */
  readonly ends: number[] = [];
  /** The text just before its start tag. */
  readonly leads: string[] = [];
  /** The text just before its end tag. */
  readonly tails: string[] = [];
  readonly lines: number[] = [];
  readonly columns: number[] = [];
  readonly #limits: Readonly<Limits>;
  readonly #onElement: (() => void) | undefined;
  #count = 0;
  /** The innermost open element. Until it closes, its entry in `ends` is its parent. */
  #open = -1;
  #text = '';

  /** `onElement` hears when an outermost element is complete. */
  constructor(limits: Partial<Limits> | undefined, onElement?: () => void) {
    this.#limits = resolveLimits(limits);
    this.#onElement = onElement;
  }

  startElement(tag: StartTag): void {
    const e = this.#count++;
    if (tag.attributes.length > 0 || e > this.#limits.maxItems) this.#admit(tag);
    this.names[e] = tag.localName;
    this.ends[e] = this.#open;
    this.leads[e] = this.#text;
    this.tails[e] = this.#text = '';
    this.lines[e] = tag.line;
    this.columns[e] = tag.column;
    this.#open = e;
  }

  endElement(): void {
    const e = this.#open;
    this.#open = this.ends[e]!;
    this.ends[e] = this.#count;
    this.tails[e] = this.#text;
    this.#text = '';
    if (e > 0) return;
    this.#count = 0;
    this.#onElement?.();
  }

  text(text: string, at: Position): void {
    if (this.#open < 0) {
      if (isBlank(text)) return;
      const found = `the text ${describeValue(text.trim())}`;
      const { line, column } = at;
      throw new CodecError('malformed', { expected: 'an element', found, line, column });
    }
    if ((this.#text += text).length > this.#limits.maxLength) {
      const found = `a text of ${this.#text.length} characters`;
      throw limitError('maxLength', this.#limits, found, { line: at.line, column: at.column });
    }
  }

  /** Only a hint to a validator may be ignored: any other attribute is data that would be lost. */
  #admit({ attributes, name, line, column }: StartTag): void {
    if (this.#count > this.#limits.maxItems + 1) {
      const found = `a count of ${this.#count - 1} elements`;
      throw limitError('maxItems', this.#limits, found, { line, column });
    }
    const stray = attributes.find(
      ({ namespace, localName }) => namespace !== XSI_NAMESPACE || !localName.endsWith('Location'),
    );
    if (!stray) return;
    const reason = `<${name}> has the attribute ${stray.name}, but basic XER has no attributes`;
    throw new CodecError('malformed', { reason, found: stray.name, line, column });
  }
}
