export { TemporarySpool } from './node/spool.js';
