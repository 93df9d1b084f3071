// The whiteSpace facet (part 2, 4.3.6).

export function replace(text: string): string {
  return /[\t\n\r]/.test(text) ? text.replace(/[\t\n\r]/g, ' ') : text;
}

export function collapse(text: string): string {
  // Most values are short and have no space at all.
  let plain = text.length <= 40;
  for (let i = 0; plain && i < text.length; i++) plain = text.charCodeAt(i) > 0x20;
  if (plain || !/[\t\n\r]| {2}|^ | $/.test(text)) return text;
  return text.replace(/[ \t\n\r]+/g, ' ').replace(/^ | $/g, '');
}

export function isBlank(text: string): boolean {
  for (let i = 0; i < text.length; i++) if (text.charCodeAt(i) > 0x20) return false;
  return true;
}

/** The items of a list whose white space is collapsed. */
export const itemsOf = (text: string): string[] => (text === '' ? [] : text.split(' '));
