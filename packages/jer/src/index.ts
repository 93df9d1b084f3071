export { jer } from './rules.js';
