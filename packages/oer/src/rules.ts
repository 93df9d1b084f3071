import type { BinaryRules } from '@x/asn1';
import { binaryOperations } from '@x/asn1/generator';
import { Decoders } from './generator/decode.js';
import { Encoders } from './generator/encode.js';
import * as runtime from './runtime.js';

function octetRules(name: 'oer' | 'coer'): BinaryRules {
  return {
    name,
    form: 'binary',
    runtime: { specifier: '@x/oer/runtime', exports: runtime },
    ...binaryOperations(name === 'coer', Decoders, Encoders),
  };
}

/** The basic Octet Encoding Rules (X.696). */
export const oer: BinaryRules = /* @__PURE__ */ octetRules('oer');

/** Canonical OER (X.696 31), as in IEEE 1609.2. The decoder refuses any other form. */
export const coer: BinaryRules = /* @__PURE__ */ octetRules('coer');
