import { CodecError, describeValue, detectUtf16 } from '@x/bitstream';
import { charsetFor, concat, fromCodeUnits, NO_BYTES, type Charset } from './charsets.js';

/** Text, and why it stops short if it does. */
export interface DecodedText {
  text: string;
  fault?: string;
}

const DECLARED = /^<\?xml\s[^>]*?encoding\s*=\s*["']([A-Za-z][\w.-]*)["']/;
const UTF_16 = /^(?:utf-?16(?:[lb]e)?|(?:iso-10646-)?ucs-2|(?:cs)?unicode)$/i;
const LONGEST_DECLARATION = 4096;

function refuse(code: 'malformed' | 'unsupported', reason: string): never {
  throw new CodecError(code, { reason, line: 1, column: 1 });
}

function refuseForeignSignature({ 0: a, 1: b, 2: c, 3: d }: Uint8Array): void {
  const wide = (a === 0 && b === 0) !== (c === 0 && d === 0);
  if (wide && [a, d].some((byte) => byte === 0x3c || byte === 0xff)) {
    refuse('unsupported', 'the bytes are UTF-32, which is not supported: convert them to UTF-8');
  }
  if (a === 0x4c && b === 0x6f && c === 0xa7 && d === 0x94) {
    refuse('unsupported', 'the bytes are EBCDIC, which is not supported: convert them to UTF-8');
  }
  if (a === 0x1f && b === 0x8b) refuse('malformed', 'the input is gzip data, not XML');
  if (a === 0x50 && b === 0x4b && c === 3) refuse('malformed', 'the input is a ZIP file, not XML');
}

/** Finds the encoding of a stream of bytes (appendix F), and decodes it. */
export class ByteDecoder {
  readonly #given: string | undefined;
  #head = NO_BYTES;
  #charset: Charset | undefined;
  #name = 'UTF-8';
  #claim = 'no encoding is declared, which means UTF-8';

  constructor(given: string | undefined) {
    this.#given = given;
  }

  decode(chunk: Uint8Array, last: boolean): DecodedText {
    let bytes = chunk;
    if (this.#charset === undefined) {
      bytes = concat(this.#head, chunk);
      this.#charset = this.#detect(bytes, last);
      this.#head = this.#charset ? NO_BYTES : Uint8Array.from(bytes);
      if (this.#charset === undefined) return { text: '' };
    }
    const { text, badBytes } = this.#charset(bytes, last);
    if (badBytes === undefined) return { text };
    const what = badBytes === '' ? 'the bytes here are' : `the byte 0x${badBytes} is`;
    return { text, fault: `${this.#claim}, but ${what} not valid ${this.#name}` };
  }

  /** Gives `undefined` while the bytes so far leave it open. */
  #detect(bytes: Uint8Array, last: boolean): Charset | undefined {
    if (bytes.length < 4 && !last) return undefined;
    if (bytes[0] !== 0x3c || bytes[1] === 0) refuseForeignSignature(bytes);
    const utf16 = detectUtf16(bytes);
    const marked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    const first = marked ? 3 : 0;
    if (!last && bytes.length < LONGEST_DECLARATION && !bytes.includes(0x3e)) return undefined;
    let start = '';
    if (utf16) start = new TextDecoder(utf16).decode(bytes.subarray(0, LONGEST_DECLARATION));
    else if (bytes[first + 1] === 0x3f) {
      const close = bytes.indexOf(0x3e);
      start = fromCodeUnits(
        bytes.subarray(
          first,
          close < 0 ? LONGEST_DECLARATION : Math.min(close, LONGEST_DECLARATION),
        ),
      );
    }

    const declared = this.#given ?? (start === '' ? undefined : DECLARED.exec(start)?.[1]);
    if (declared === undefined && !utf16) return charsetFor('UTF-8');
    const source = this.#given === undefined ? 'the declaration' : 'the encoding option';
    const claim = `${source} says ${declared ?? ''}`;
    if (utf16 && declared !== undefined) {
      const order = /[lb]e$/i.exec(declared)?.[0].toLowerCase() ?? '';
      if (!UTF_16.test(declared) || !utf16.endsWith(order)) {
        refuse('malformed', `${claim}, but the bytes are ${utf16.toUpperCase()}`);
      }
    } else if (declared !== undefined && UTF_16.test(declared)) {
      refuse('malformed', `${claim}, but the bytes are ${marked ? 'UTF-8' : 'an 8-bit encoding'}`);
    } else if (marked && declared !== undefined && !/^utf-?8$/i.test(declared)) {
      refuse('malformed', `${claim}, but the byte-order mark says UTF-8`);
    }
    this.#name = utf16?.toUpperCase() ?? declared ?? 'UTF-8';
    this.#claim =
      declared === undefined ? `no encoding is declared, which means ${this.#name}` : claim;
    return (
      charsetFor(this.#name) ??
      refuse('unsupported', `the encoding ${describeValue(declared)} is not supported`)
    );
  }
}
