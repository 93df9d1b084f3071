import { Fault } from '../diagnostics.js';
import type { Token } from '../syntax/lexer.js';
import type { Scope, TypeNode } from './meaning.js';
import { PRELUDE } from './modules.js';
import { instantiate } from './references.js';

/**
 * What the notation defines in terms of itself. Names that start with `Builtin-` stand behind
 * keywords. `data-value-descriptor` is left out where X.680 36.5 and 44.5 make it always absent.
 */
export const preludeText: string = `Prelude DEFINITIONS ::= BEGIN
T61String ::= TeletexString
ISO646String ::= VisibleString
TYPE-IDENTIFIER ::= CLASS { &id OBJECT IDENTIFIER UNIQUE, &Type }
  WITH SYNTAX { &Type IDENTIFIED BY &id }
ABSTRACT-SYNTAX ::= CLASS {
  &id OBJECT IDENTIFIER UNIQUE, &Type,
  &property BIT STRING { handles-invalid-encodings(0) } DEFAULT {}
} WITH SYNTAX { &Type IDENTIFIED BY &id [HAS PROPERTY &property] }
Builtin-Identification ::= CHOICE {
  syntaxes [0] IMPLICIT SEQUENCE {
    abstract [0] IMPLICIT OBJECT IDENTIFIER, transfer [1] IMPLICIT OBJECT IDENTIFIER },
  syntax [1] IMPLICIT OBJECT IDENTIFIER,
  presentation-context-id [2] IMPLICIT INTEGER,
  context-negotiation [3] IMPLICIT SEQUENCE {
    presentation-context-id [0] IMPLICIT INTEGER, transfer-syntax [1] IMPLICIT OBJECT IDENTIFIER },
  transfer-syntax [4] IMPLICIT OBJECT IDENTIFIER,
  fixed [5] IMPLICIT NULL }
Builtin-EmbeddedPdv ::= [UNIVERSAL 11] IMPLICIT SEQUENCE {
  identification [0] Builtin-Identification, data-value [2] IMPLICIT OCTET STRING }
Builtin-CharacterString ::= [UNIVERSAL 29] IMPLICIT SEQUENCE {
  identification [0] Builtin-Identification, string-value [2] IMPLICIT OCTET STRING }
Builtin-External ::= [UNIVERSAL 8] IMPLICIT SEQUENCE {
  identification [0] Builtin-Identification
    (WITH COMPONENTS { ..., syntaxes ABSENT, transfer-syntax ABSENT, fixed ABSENT }),
  data-value-descriptor [1] IMPLICIT ObjectDescriptor OPTIONAL,
  data-value [2] IMPLICIT OCTET STRING }
Builtin-ExternalWire ::= [UNIVERSAL 8] IMPLICIT SEQUENCE {
  direct-reference OBJECT IDENTIFIER OPTIONAL,
  indirect-reference INTEGER OPTIONAL,
  data-value-descriptor ObjectDescriptor OPTIONAL,
  encoding CHOICE {
    single-ASN1-type [0] ANY, octet-aligned [1] IMPLICIT OCTET STRING, arbitrary [2] IMPLICIT BIT STRING } }
Builtin-Real ::= SEQUENCE { mantissa INTEGER, base INTEGER (2 | 10), exponent INTEGER }
Builtin-InstanceOf { C, C : Set } ::= [UNIVERSAL 8] IMPLICIT SEQUENCE {
  type-id C.&id ({Set}), value [0] C.&Type ({Set}{@.type-id}) }
END`;

/** A type of the prelude, with no trace of its name. */
export function preludeType(
  scope: Scope,
  at: Token,
  name: string,
  ...actuals: Parameters<typeof instantiate>[2]
): TypeNode {
  const definition = scope.compilation.modules.get(PRELUDE)!.definitions.get(`Builtin-${name}`)!;
  const meaning = instantiate(scope, definition, actuals, at);
  if (meaning.is !== 'type') throw new Fault(at, `${at.text} is not a type`);
  return meaning;
}
