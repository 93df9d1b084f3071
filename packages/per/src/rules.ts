import type { BinaryRules } from '@x/asn1';
import { binaryOperations } from '@x/asn1/generator';
import { Decoders } from './generator/decode.js';
import { Encoders } from './generator/encode.js';
import * as runtime from './runtime.js';

function packedRules(name: 'aper' | 'uper'): BinaryRules {
  return {
    name,
    form: 'binary',
    runtime: { specifier: '@x/per/runtime', exports: runtime },
    ...binaryOperations(name === 'aper', Decoders, Encoders),
  };
}

/** Aligned basic PER (X.691), as in H.323, S1AP and NGAP. */
export const aper: BinaryRules = /* @__PURE__ */ packedRules('aper');

/** Unaligned basic PER (X.691), as in LTE and NR RRC and in V2X. */
export const uper: BinaryRules = /* @__PURE__ */ packedRules('uper');
