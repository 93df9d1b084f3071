import type { BinaryCodec, Schema, TextCodec } from '@x/asn1';
import { CodecError } from '@x/bitstream';
import type { Family, Group } from './family.js';
import { vocabularyOf, type Vocabulary } from './vocabulary.js';

export interface Codecs<C> {
  readonly root: C;
  readonly item: C;
}

/** One release of TAP or RAP. The code for a set of rules is loaded when it is first needed. */
export interface Dialect {
  readonly family: Family;
  readonly isBuiltIn: boolean;
  ber(): Promise<Codecs<BinaryCodec<Group>>>;
  jer(): Promise<Codecs<TextCodec<Group>>>;
  xer(): Promise<Codecs<TextCodec<Group>>>;
  vocabulary(): Promise<Vocabulary>;
}

function builtIn(family: Family): Dialect {
  const from = <C>(module: object): Codecs<C> => ({
    root: module[family.root as keyof object],
    item: module[family.item as keyof object],
  });
  return {
    family,
    isBuiltIn: true,
    ber: async () => from(await import('./generated/tap/ber.js')),
    jer: async () => from(await import('./generated/tap/jer.js')),
    xer: async () => from(await import('./generated/tap/xer.js')),
    vocabulary: async () => (await import('./generated/tap/vocabulary.js')).vocabulary,
  };
}

function fromSchema(family: Family, schema: Schema, module: string): Dialect {
  const from = <C>(codec: (type: string) => C): Codecs<C> => ({
    root: codec(`${module}.${family.root}`),
    item: codec(`${module}.${family.item}`),
  });
  return {
    family,
    isBuiltIn: false,
    ber: () => import('@x/ber').then(({ ber }) => from((type) => schema.codec<Group>(type, ber))),
    jer: () => import('@x/jer').then(({ jer }) => from((type) => schema.codec<Group>(type, jer))),
    xer: () => import('@x/xer').then(({ xer }) => from((type) => schema.codec<Group>(type, xer))),
    vocabulary: () => Promise.resolve(vocabularyOf(schema.model)),
  };
}

/**
 * The module of `schema` that defines the family's types; of several, the one whose name ends in
 * the release, as `TAP-0311` does. Otherwise the built-in model.
 */
export function chooseDialect(family: Family, schema?: Schema, release?: number): Dialect {
  if (!schema) return builtIn(family);
  const defining = (...names: string[]): string[] =>
    schema.model.modules
      .filter(({ types }) => names.every((name) => types.some((type) => type.name === name)))
      .map(({ name }) => name);
  if (defining('DataInterChange', 'CallEventDetail').length === 0) {
    const expected = 'a schema with the types DataInterChange and CallEventDetail';
    throw new CodecError('unsupported', { expected, found: 'one without' });
  }
  const modules = defining(family.root, family.item);
  const isFor = (name: string): boolean => Number(/\d\d$/.exec(name)?.[0]) === release;
  const module = modules.length === 1 ? modules[0] : modules.find(isFor);
  return module === undefined ? builtIn(family) : fromSchema(family, schema, module);
}
