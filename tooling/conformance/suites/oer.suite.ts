import { coer, oer } from '@x/oer';
import { vectorCases } from '../asn1/vectors.js';
import type { Case } from '../src/suite.js';

export async function* cases(): AsyncGenerator<Case> {
  yield* vectorCases(oer);
  yield* vectorCases(coer, 'oer');
}
