const CLASSES: Readonly<Record<string, string>> = {
  d: '0-9',
  w: 'a-zA-Z0-9',
  s: '\\t-\\r ',
  t: '\\t',
  n: '\\n-\\r',
  r: '\\r',
};

const ITEM =
  /\{\s*(\d+)\s*,\s*(\d+)\s*,\s*(\d+)\s*,\s*(\d+)\s*\}|#\((\d*)(,?)(\d*)\)|#(\d)|\\(.)|./gsu;

const character = (code: number): string => `\\u{${code.toString(16)}}`;

/** A regular expression of X.680 Annex A as a JavaScript one, or `undefined` if there is none. */
export function translatePattern(pattern: string): string | undefined {
  let source = '';
  let inSet = false;
  for (const [item, group, plane, row, cell, min, comma, max, count, escaped] of pattern.matchAll(
    ITEM,
  )) {
    if (group !== undefined) {
      source += character(
        [group, plane, row, cell].reduce((sum, part) => sum * 256 + Number(part), 0),
      );
    } else if (escaped !== undefined) {
      if (escaped === 'N') return undefined;
      const members = CLASSES[escaped];
      if (members !== undefined) source += inSet ? members : `[${members}]`;
      else source += escaped === 'b' ? '\\b' : character(escaped.codePointAt(0)!);
    } else if (inSet) {
      inSet = item !== ']' || /\[\^?$/.test(source);
      source +=
        inSet && item !== '-' && item !== '^'
          ? Array.from(item, (c) => character(c.codePointAt(0)!)).join('')
          : item;
    } else if ((count ?? min) !== undefined) {
      source += `{${count ?? `${min === '' ? '0' : min!}${comma!}${max!}`}}`;
    } else {
      inSet = item === '[';
      if (item === '(') source += '(?:';
      else source += /[\w[)|*+?.]/.test(item) ? item : character(item.codePointAt(0)!);
    }
  }
  try {
    return new RegExp(`^(?:${source})$`, 'u').source;
  } catch {
    return undefined;
  }
}
