export { coer, oer } from './rules.js';
