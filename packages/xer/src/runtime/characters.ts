import { describeCharacter } from '@x/asn1/runtime';
import { CodecError } from '@x/bitstream';

/** X.680 12.15.5, table 3, by code. Tab, line feed and return are characters of XML as well. */
export const CONTROLS: readonly string[] =
  /* @__PURE__ */ 'nul soh stx etx eot enq ack bel bs ht lf vt ff cr so si dle dc1 dc2 dc3 dc4 nak syn etb can em sub esc is4 is3 is2 is1'.split(
    ' ',
  );

const NOT_PLAIN = /[^ -%'-;=?-~]/;
const ESCAPED = /[&<>\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu;
const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

/**
 * A character string's content. Basic XER writes what a terminal would act on, and line ends, as
 * references. Canonical XER has none (X.693 9.1.3), except for a return, which XML would drop.
 */
export function escapeText(text: string, isCanonical: boolean): string {
  if (!NOT_PLAIN.test(text)) return text;
  return text.replace(ESCAPED, (character) => {
    const code = character.charCodeAt(0);
    if (code >= 0xd800) {
      const found = describeCharacter(code);
      throw new CodecError('invalid-value', { expected: 'characters that XML can carry', found });
    }
    if (code === 9) return character;
    if (code < 0x20 && code !== 10 && code !== 13) return `<${CONTROLS[code]!}/>`;
    return ENTITIES[character] ?? (isCanonical && code !== 13 ? character : `&#${code};`);
  });
}
