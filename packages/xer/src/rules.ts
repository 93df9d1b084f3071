import type { TextRules } from '@x/asn1';
import type { Generator, TypeUse } from '@x/asn1/generator';
import { js, literal, type Code } from '@x/codegen';
import { decoder } from './generator/decode.js';
import { encoder } from './generator/encode.js';
import { isBlock, isCanonical, typeName } from './generator/plan.js';
import * as runtime from './runtime.js';

function root(g: Generator, use: TypeUse): Code {
  const type = g.type(use);
  const facts: runtime.Root = {
    name: typeName(g, use),
    isChoice: type.kind === 'choice',
    isBlock: isBlock(type),
    isCanonical: isCanonical(g),
  };
  return g.program.constant('ROOT', literal(facts));
}

function xmlRules(name: 'xer' | 'cxer'): TextRules {
  return {
    name,
    form: 'text',
    runtime: { specifier: '@x/xer/runtime', exports: runtime },
    decode: (g, use) =>
      g.entry('decode', use, js`input, options`, () => {
        const rest = [decoder(g, use), root(g, use), js`input`, js`options`];
        return isCanonical(g)
          ? js`return ${g.call('decodeCanonical', encoder(g, use), ...rest)};`
          : js`return ${g.call('decodeMessage', ...rest)};`;
      }),
    encode: (g, use) =>
      g.entry('encode', use, js`value, options`, () => {
        return js`return ${g.call('encodeMessage', encoder(g, use), root(g, use), js`value`, js`options`)};`;
      }),
  };
}

/** The basic XML Encoding Rules (X.693 8). */
export const xer: TextRules = /* @__PURE__ */ xmlRules('xer');

/** The canonical XML Encoding Rules (X.693 9). The decoder refuses any other form. */
export const cxer: TextRules = /* @__PURE__ */ xmlRules('cxer');
