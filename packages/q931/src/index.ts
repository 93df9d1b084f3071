export { causeName, causes } from './causes.js';
