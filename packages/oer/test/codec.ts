import { compile, type BinaryRules } from '@x/asn1';
import { oer } from '../src/index.js';

/** The codec of `T`. `type` may go on with other assignments. */
export function codecOf(type: string, rules: BinaryRules = oer, tags = 'AUTOMATIC') {
  const text = `M DEFINITIONS ${tags} TAGS ::= BEGIN T ::= ${type} END`;
  return compile([{ name: 't.asn', text }]).codec('T', rules);
}

export const float = (bits: 32 | 64): string =>
  bits === 32
    ? 'REAL (WITH COMPONENTS { mantissa (-16777215..16777215), base (2), exponent (-149..104) })'
    : 'REAL (WITH COMPONENTS { mantissa (-9007199254740991..9007199254740991), base (2), exponent (-1074..971) })';
