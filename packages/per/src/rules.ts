import type { BinaryRules } from '@x/asn1';
import type { Operation } from '@x/asn1/generator';
import { js } from '@x/codegen';
import { Decoders } from './generator/decode.js';
import { Encoders } from './generator/encode.js';
import * as runtime from './runtime.js';

function packedRules(name: 'aper' | 'uper'): BinaryRules {
  const aligned = name === 'aper';
  const entry =
    (role: string, run: string, root: Operation): Operation =>
    (g, use) =>
      g.entry(
        role,
        use,
        js`input, options`,
        () => js`return ${g.call(run, root(g, use), aligned, js`input`, js`options`)};`,
      );
  return {
    name,
    form: 'binary',
    runtime: { specifier: '@x/per/runtime', exports: runtime },
    decode: entry('decode', 'decodeMessage', (g, use) => new Decoders(g, false).function(use)),
    trace: entry('trace', 'traceMessage', (g, use) => new Decoders(g, true).function(use)),
    encode: entry('encode', 'encodeMessage', (g, use) => new Encoders(g).function(use)),
  };
}

/** Aligned basic PER (X.691), as in H.323, S1AP and NGAP. */
export const aper: BinaryRules = /* @__PURE__ */ packedRules('aper');

/** Unaligned basic PER (X.691), as in LTE and NR RRC and in V2X. */
export const uper: BinaryRules = /* @__PURE__ */ packedRules('uper');
