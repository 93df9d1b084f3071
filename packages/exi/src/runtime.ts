export { CharacterSet } from './runtime/channel/character-set.js';
export { createCodec } from './runtime/typed/codec.js';
export type { TypedCodec } from './runtime/typed/codec.js';
export { giveUp, TypedSchema } from './runtime/typed/schema.js';
export type { ExactlyOne } from '@x/xsd/runtime';
