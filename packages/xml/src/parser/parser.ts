import { CodecError, describeValue, resolveLimits, type Limits } from '@x/bitstream';
import { illegalCharacter } from '../characters.js';
import type { ParseOptions, XmlHandler } from '../events.js';
import { NO_BYTES } from './charsets.js';
import { DocumentReader } from './document.js';
import { ByteDecoder } from './encoding.js';
import { Scanner } from './scanner.js';
import { TextFilter } from './text-filter.js';

/** Input is taken in pieces that stay in the processor's cache and the young heap. */
const PIECE = 32768;
/** After this many tries at one token, the next waits until the text has doubled. */
const EAGER_TRIES = 32;

/**
 * A streaming parser for XML 1.0 with namespaces. Feed it bytes or text in chunks of any size,
 * then call `end`. The first fault throws a `CodecError` with its line and column.
 */
export class XmlParser {
  readonly #limits: Readonly<Limits>;
  readonly #decoder: ByteDecoder;
  readonly #filter = new TextFilter();
  readonly #scanner: Scanner;
  readonly #reader: DocumentReader;
  /** Text that has come since the last try at a token that was cut short. */
  #waiting = '';
  #tries = 0;
  #takesBytes: boolean | undefined;
  #stopped: { error: unknown } | undefined;

  constructor(handler: XmlHandler, options: ParseOptions = {}) {
    this.#limits = resolveLimits(options.limits);
    this.#decoder = new ByteDecoder(options.encoding);
    this.#scanner = new Scanner(options.namespaces ?? true);
    this.#reader = new DocumentReader(handler, options, this.#limits);
  }

  /** Parses a chunk, which is not kept. A document is all bytes or all text. */
  write(chunk: string | Uint8Array): void {
    this.#feed(chunk, false);
  }

  /** Parses the last chunk, if any, and checks that the document is complete. */
  end(chunk?: string | Uint8Array): void {
    this.#feed(chunk ?? (this.#takesBytes ? NO_BYTES : ''), true);
  }

  #feed(chunk: string | Uint8Array, last: boolean): void {
    if (this.#stopped) throw this.#stopped.error;
    if (this.#scanner.complete) throw new Error('The parser has ended');
    const isBytes = typeof chunk !== 'string';
    if ((isBytes && !ArrayBuffer.isView(chunk)) || isBytes !== (this.#takesBytes ??= isBytes)) {
      const expected = 'chunks that are all strings or all Uint8Array';
      throw new CodecError('invalid-value', { expected, found: describeValue(chunk) });
    }
    try {
      let start = 0;
      do {
        const end = start + PIECE;
        const final = last && end >= chunk.length;
        if (typeof chunk === 'string') this.#take(chunk.slice(start, end), final, undefined);
        else {
          const piece = chunk.length > PIECE ? chunk.subarray(start, end) : chunk;
          const { text, fault } = this.#decoder.decode(piece, final);
          this.#take(text, final, fault);
        }
        start = end;
      } while (start < chunk.length);
    } catch (error) {
      this.#stopped = { error };
      throw error;
    }
  }

  #take(decoded: string, last: boolean, encodingFault: string | undefined): void {
    const scanner = this.#scanner;
    const text = this.#filter.filter(decoded, last);
    this.#waiting += text;
    const unread = scanner.end - scanner.index;
    const due =
      this.#waiting.length >= unread ||
      unread + this.#waiting.length > this.#limits.maxLength ||
      (this.#tries < EAGER_TRIES && /[<>]/.test(text));
    if (!due && !last && encodingFault === undefined) return;

    scanner.refill(this.#waiting);
    this.#waiting = '';
    const illegal = scanner.borrowUnits();
    const fault = illegal < scanner.end ? illegalCharacter(scanner.text, illegal) : encodingFault;
    if (illegal < scanner.end) scanner.cutAt(illegal);
    scanner.complete = last && fault === undefined;
    this.#reader.read(scanner);
    scanner.releaseUnits();
    if (fault !== undefined) scanner.fail(fault, scanner.end);
    this.#tries = scanner.index === 0 ? this.#tries + 1 : 0;
  }
}

/** Parses a whole document, and tells `handler` its events. */
export function parseXml(
  input: string | Uint8Array,
  handler: XmlHandler,
  options?: ParseOptions,
): void {
  new XmlParser(handler, options).end(input);
}
