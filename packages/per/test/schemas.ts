import { compile } from '@x/asn1';
import { fromHex, toHex } from '@x/bitstream';
import { aper, uper } from '../src/index.js';

export const schemaOf = (body: string) =>
  compile([{ name: 'm.asn', text: `M DEFINITIONS AUTOMATIC TAGS ::= BEGIN ${body} END` }]);

/** Both variants for `T ::= text`. */
export function codecsOf(text: string) {
  const schema = schemaOf(`T ::= ${text}`);
  return { aper: schema.codec('T', aper), uper: schema.codec('T', uper) };
}

export const hex = (text: string) => fromHex(text.replaceAll(' ', ''));

export { toHex };
