export { aper, uper } from './rules.js';
export { Alphabet } from './runtime/alphabet.js';
export { PerReader } from './runtime/reader.js';
export { PerWriter } from './runtime/writer.js';
