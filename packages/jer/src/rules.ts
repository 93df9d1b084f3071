import type { TextRules } from '@x/asn1';
import { js } from '@x/codegen';
import { decoder } from './generator/decode.js';
import { encoder } from './generator/encode.js';
import * as runtime from './runtime.js';

/** The JSON Encoding Rules (X.697). */
export const jer: TextRules = {
  name: 'jer',
  form: 'text',
  runtime: { specifier: '@x/jer/runtime', exports: runtime },
  decode: (g, use) =>
    g.entry(
      'decode',
      use,
      js`input, options`,
      () => js`return ${g.call('decodeMessage', decoder(g, use), js`input`, js`options`)};`,
    ),
  encode: (g, use) =>
    g.entry(
      'encode',
      use,
      js`value, options`,
      () => js`return ${g.call('encodeMessage', encoder(g, use), js`value`, js`options`)};`,
    ),
};
