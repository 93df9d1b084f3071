import type { BinaryRules } from '@x/asn1';
import type { Operation } from '@x/asn1/generator';
import { js } from '@x/codegen';
import { Decoders } from './generator/decode.js';
import { elementEncoder } from './generator/encode.js';
import * as runtime from './runtime.js';
import type { RulesName } from './runtime/options.js';

function basicRules(name: RulesName): BinaryRules {
  const entry =
    (role: string, root: Operation): Operation =>
    (g, use) =>
      g.entry(
        role,
        use,
        js`input, options`,
        () => js`return ${g.call(`${role}Message`, root(g, use), name, js`input`, js`options`)};`,
      );
  return {
    name,
    form: 'binary',
    runtime: { specifier: '@x/ber/runtime', exports: runtime },
    decode: entry('decode', (g, use) => new Decoders(g, false).element(use)),
    trace: entry('trace', (g, use) => new Decoders(g, true).element(use)),
    encode: entry('encode', elementEncoder),
  };
}

/** The Basic Encoding Rules (X.690 8), as in TAP, LDAP and SNMP. It writes definite lengths. */
export const ber: BinaryRules = /* @__PURE__ */ basicRules('ber');

/** The Distinguished Encoding Rules (X.690 10), as in X.509 and Kerberos. */
export const der: BinaryRules = /* @__PURE__ */ basicRules('der');

/** The Canonical Encoding Rules (X.690 9). */
export const cer: BinaryRules = /* @__PURE__ */ basicRules('cer');
