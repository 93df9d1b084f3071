import { decodeWindows1252 } from '@x/bitstream';
import { field, invalid } from '../values.js';
import { groupOf, join, LAST, type Contents, type ElementCodec } from './contents.js';

/** A calling, called, connected or redirecting number (Q.931 4.5.8, 4.5.10, 4.6.7). */
export interface PartyNumber {
  readonly digits: string;
  /** 0 (default) is unknown, 1 international, 2 national, 3 network, 4 subscriber, 6 abbreviated. */
  readonly typeOfNumber?: number | undefined;
  /** 0 is unknown, 1 (default) E.164, 3 X.121, 4 telex, 8 national, 9 private. */
  readonly plan?: number | undefined;
  /** 0 is allowed, 1 restricted, 2 not available. Not for a called number. */
  readonly presentation?: number | undefined;
  /** 0 is not screened, 1 passed, 2 failed, 3 given by the network. */
  readonly screening?: number | undefined;
  /** Why the call was redirected: 1 is busy, 2 no reply, 4 deflection, 15 unconditional. */
  readonly reason?: number | undefined;
}

/** Q.931 4.5.16. */
export interface Display {
  /** IA5 by the standard. Other text is written as UTF-8, and read as that or as Windows-1252. */
  readonly text: string;
  /** The octet that North American switches put first, without its high bit. Below 64. */
  readonly displayType?: number | undefined;
}

const utf8 = /* @__PURE__ */ new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** Several stacks send a C string's terminator too. */
function readText(contents: Contents): string {
  const bytes = contents.rest();
  const text = bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
  try {
    return utf8.decode(text);
  } catch {
    return decodeWindows1252(text);
  }
}

function writeIa5(text: string, path: string): Uint8Array {
  if (typeof text === 'string' && /^[ -~]*$/.test(text)) return new TextEncoder().encode(text);
  throw invalid(path, 'printable ASCII', text);
}

export const keypad: ElementCodec<string> = {
  decode: readText,
  encode: (keys) => writeIa5(keys, ''),
};

export const display: ElementCodec<Display> = {
  decode(contents) {
    // No UTF-8 text begins with 10xxxxxx.
    if ((contents.peek() ?? 0) >>> 6 !== 2) return { text: readText(contents) };
    return { displayType: contents.octet('displayType') & 0x7f, text: readText(contents) };
  },
  encode({ text, displayType }) {
    if (typeof text !== 'string') throw invalid('text', 'a string', text);
    const head = displayType === undefined ? [] : [LAST | field(displayType, 6, 'displayType')];
    return join(head, new TextEncoder().encode(text));
  },
};

/**
 *     | ext | type of number | numbering plan          |
 *     | ext | presentation   | 0 0 0 | screening       |
 *     |  1  | 0 0 0          | reason for redirection  |
 *
 * `octets` is how many of these the element may have.
 */
export const partyNumber = (octets: 1 | 2 | 3): ElementCodec<PartyNumber> => ({
  decode(contents) {
    const [first, second, third] = octets === 1 ? [contents.octet('plan')] : contents.group('plan');
    return {
      digits: readText(contents),
      typeOfNumber: (first >>> 4) & 7,
      plan: first & 15,
      ...(second !== undefined && { presentation: (second >>> 5) & 3, screening: second & 3 }),
      ...(third !== undefined && { reason: third & 15 }),
    };
  },
  encode({ digits, typeOfNumber = 0, plan = 1, presentation, screening, reason }) {
    const head = [(field(typeOfNumber, 3, 'typeOfNumber') << 4) | field(plan, 4, 'plan')];
    if ((presentation ?? screening ?? reason) !== undefined) {
      head.push(
        (field(presentation ?? 0, 2, 'presentation') << 5) | field(screening ?? 0, 2, 'screening'),
      );
    }
    if (reason !== undefined) head.push(field(reason, 4, 'reason'));
    if (head.length > octets) {
      throw invalid(
        reason === undefined ? 'presentation' : 'reason',
        'none in this element',
        reason ?? presentation ?? screening,
      );
    }
    return join(groupOf(head), writeIa5(digits, 'digits'));
  },
});
