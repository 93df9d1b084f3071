// What generated code calls.
export * from '@x/asn1/runtime';
export { decodeMessage, encodeMessage, traceMessage } from './runtime/entries.js';
export { hasKeys } from './runtime/record.js';
export { readTime, writeTime } from './runtime/time.js';
