import { compile } from '@x/asn1';
import { CodecError, fromHex } from '@x/bitstream';
import { ber } from '../src/index.js';

export const hex = (text: string) => fromHex(text.replace(/\s/g, ''));

export const schemaOf = (body: string, tagging = 'IMPLICIT') =>
  compile([{ name: 'test.asn', text: `Test DEFINITIONS ${tagging} TAGS ::= BEGIN ${body} END` }]);

/** The codec of `T ::= type`. More assignments may follow the type. */
export const codecOf = (type: string, rules = ber) => schemaOf(`T ::= ${type}`).codec('T', rules);

export function faultOf(work: () => unknown): CodecError {
  try {
    work();
  } catch (error) {
    if (error instanceof CodecError) return error;
    throw error;
  }
  throw new Error('nothing was thrown');
}
