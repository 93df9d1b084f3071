export { comment, format, join, js, key, literal, member, ownMember, setMember } from './code.js';
export type { Code, Fragment, Lines } from './code.js';
export { Names } from './names.js';
export { Program } from './program.js';
export type { Modules } from './program.js';
