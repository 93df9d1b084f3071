export { compare, notRun, report } from './compare.js';
export type { Comparison, Peer } from './compare.js';
export { inProcess } from './contender.js';
export type { Contender } from './contender.js';
export { corpusPath, readJsonLines } from './corpus.js';
export { isInstalled, run, scratchFolder } from './programs.js';
export { parseLosslessly, readCapturedPdus, readSchemaSet, readVectors } from './asn1.js';
export type { Vector } from './asn1.js';
