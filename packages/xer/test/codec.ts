import { compile } from '@x/asn1';
import { xer } from '../src/index.js';

/** The codec of `T`. `type` may go on with other assignments. */
export const codecOf = (type: string, rules = xer) =>
  compile([
    { name: 't.asn', text: `M DEFINITIONS AUTOMATIC TAGS ::= BEGIN T ::= ${type} END` },
  ]).codec('T', rules);
