// Compares XML documents as infosets, with no help from the codec under test.
import { decodeText } from '@x/bitstream';
import { parseXml, XSI_NAMESPACE, type XmlName } from '@x/xml';

export interface Comparing {
  /** Prefixes and namespace declarations count. */
  prefixes?: boolean;
  /** Two spellings of one number, boolean, time or binary value are equal. */
  typed?: boolean;
  /** False leaves out text that is only white space. */
  blanks?: boolean;
}

type Item = [what: string, text?: string];

function items(xml: string | Uint8Array, { prefixes, blanks = true }: Comparing): Item[] {
  const all: Item[] = [];
  const named = (name: XmlName): string =>
    `{${name.namespace}}${prefixes ? name.name : name.localName}`;
  // Some streams refer to an entity and drop its declaration. An unread DTD excuses that.
  const source = typeof xml === 'string' ? xml : decodeText(xml);
  parseXml(
    source.replace(/<!DOCTYPE [^\s>]+(?=>)/, '$& SYSTEM ""'),
    {
      startElement(tag) {
        const attributes = tag.attributes.map((each): Item => {
          const isType = each.namespace === XSI_NAMESPACE && each.localName === 'type';
          const type = isType && tag.scope.resolveQName(each.value);
          return [`@${named(each)}`, type ? named(type) : each.value];
        });
        const declarations = prefixes
          ? tag.declarations.map((each): Item => [`xmlns:${each.prefix}`, each.namespace])
          : [];
        all.push(
          [`<${named(tag)}`],
          ...[...declarations, ...attributes].sort(([a], [b]) => (a < b ? -1 : 1)),
        );
      },
      endElement: () => all.push(['>']),
      text(text) {
        const last = all.at(-1);
        if (last?.[0] === 'text') last[1] = last[1]! + text;
        else if (text !== '') all.push(['text', text]);
      },
      comment: (text) => all.push([`comment ${text}`]),
      processingInstruction: (target, data) => all.push([`?${target} ${data}`]),
      doctype: ({ name, publicId = '', systemId = '' }) =>
        all.push([`doctype ${name} ${publicId} ${systemId}`]),
      entityReference: (name) => all.push([`&${name}`]),
    },
    { fragment: true },
  );
  return all.filter(([what, text]) => blanks || what !== 'text' || /\S/.test(text!));
}

/** One spelling for each value that a word may be. Numbers are compared exactly, as digits. */
function canonical(word: string): string {
  const number = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(word);
  if (number) {
    const [, sign, whole = '', fraction = '', power = 0] = number;
    const digits = (whole + fraction).replace(/0+$/, '');
    const exponent = Number(power) + whole.length - digits.length;
    return digits === '' ? '0' : `${sign === '-' ? '-' : ''}${BigInt(digits)}e${exponent}`;
  }
  if (word === 'true' || word === 'false') return word === 'true' ? '1e0' : '0';
  if (/^[\da-f]+$/i.test(word)) return word.toUpperCase();
  const [, day, zone = ''] = /^(\d{4}-\d\d-\d\d)T24:00:00(.*)$/.exec(word) ?? [];
  if (day) return canonical(new Date(`${day}T24:00:00Z`).toISOString().slice(0, 19) + zone);
  return word.replace(/[+-]00:00$/, 'Z').replace(/(:\d\d)\.0+(?=$|[Z+-])/, '$1');
}

const byValue = (text: string): string => text.trim().split(/\s+/).map(canonical).join(' ');

/** The first difference, if there is one. */
export function differenceOf(
  actual: string | Uint8Array,
  expected: string | Uint8Array,
  how: Comparing = {},
): string | undefined {
  const [ours, theirs] = [items(actual, how), items(expected, how)];
  for (let i = 0; i < Math.max(ours.length, theirs.length); i++) {
    const [[what, text = ''] = [], [other, otherText = ''] = []] = [ours[i], theirs[i]];
    if (
      what === other &&
      (text === otherText || (how.typed && byValue(text) === byValue(otherText)))
    )
      continue;
    return `item ${i} is ${JSON.stringify(ours[i])}, not ${JSON.stringify(theirs[i])}`;
  }
  return undefined;
}
