// What generated code calls.
export * from '@x/asn1/runtime';
export { decodeMessage } from './runtime/reader.js';
export { encodeMessage } from './runtime/writer.js';
