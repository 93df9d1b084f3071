// What generated code calls.
export * from '@x/asn1/runtime';
export { decodeCanonical, decodeMessage, encodeMessage } from './runtime/entries.js';
export type { Root } from './runtime/entries.js';
