import { compile, SchemaError } from '../src/index.js';

export const moduleOf = (body: string, header = 'AUTOMATIC TAGS') =>
  `M DEFINITIONS ${header} ::= BEGIN\n${body}\nEND`;

export const schemaOf = (body: string, header?: string) =>
  compile([{ name: 'm.asn', text: moduleOf(body, header) }]);

/** The model's entry for the type `T`, with the tags of its use. */
export function typeOf(body: string, header?: string) {
  const { model } = schemaOf(body, header);
  const { use } = model.modules[0].types.find(({ name }) => name === 'T')!;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- each test knows its kind of type
  return { ...(model.types[use.type] as any), tags: use.tags };
}

export function diagnosticsOf(...texts: string[]) {
  try {
    compile(texts.map((text, i) => ({ name: `${i}.asn`, text })));
  } catch (error) {
    if (error instanceof SchemaError) return error.diagnostics;
    throw error;
  }
  return [];
}
