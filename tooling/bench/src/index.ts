export { compare, notRun, report } from './compare.js';
export type { Comparison, Peer } from './compare.js';
export { inProcess } from './contender.js';
export type { Contender } from './contender.js';
export { corpusPath, readJsonLines } from './corpus.js';
export { isInstalled, run, scratchFolder } from './programs.js';
