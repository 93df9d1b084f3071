const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

export const VALUE_WORDS: ReadonlySet<string> = words(
  'TRUE FALSE NULL PLUS-INFINITY MINUS-INFINITY NOT-A-NUMBER',
);

/** Types named by one reserved word. The string types are not here: old modules redefine them. */
export const ONE_WORD_TYPES: ReadonlySet<string> = words(
  'BOOLEAN NULL INTEGER REAL RELATIVE-OID EXTERNAL',
);

export const TWO_WORD_TYPES: ReadonlyMap<string, string> = new Map([
  ['BIT', 'STRING'],
  ['OCTET', 'STRING'],
  ['CHARACTER', 'STRING'],
  ['OBJECT', 'IDENTIFIER'],
  ['EMBEDDED', 'PDV'],
]);

/** Reserved words (X.680 12.38) that cannot start a type. */
export const NOT_A_TYPE: ReadonlySet<string> = words(
  `ABSENT ALL APPLICATION AUTOMATIC BEGIN BY CLASS COMPONENT COMPONENTS CONSTRAINED CONTAINING
  DEFAULT DEFINITIONS ENCODED ENCODING-CONTROL END EXCEPT EXPLICIT EXPORTS EXTENSIBILITY FALSE FROM
  IDENTIFIER IMPLICIT IMPLIED IMPORTS INCLUDES INTERSECTION MAX MIN OF OPTIONAL PATTERN PRESENT
  PRIVATE SIZE STRING SYNTAX TAGS TRUE UNION UNIQUE UNIVERSAL WITH`,
);
