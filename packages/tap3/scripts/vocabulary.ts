// Writes what the built-in model's items hold beside its codecs, so that no model is loaded to run.
import { readFileSync, writeFileSync } from 'node:fs';
import { loadModel } from '@x/asn1';
import { vocabularyOf } from '../src/vocabulary.js';

const entries = JSON.stringify([...vocabularyOf(loadModel(readFileSync('models/tap.json')).model)]);
writeFileSync(
  'src/generated/tap/vocabulary.js',
  `export const vocabulary = new Map(${entries});\n`,
);
writeFileSync(
  'src/generated/tap/vocabulary.d.ts',
  "export declare const vocabulary: import('../../vocabulary.js').Vocabulary;\n",
);
