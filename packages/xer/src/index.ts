export { elementDecoder, encodeElement } from './elements.js';
export type { ElementDecodeOptions, ElementEncodeOptions } from './elements.js';
export { cxer, xer } from './rules.js';
