import { ber, der } from '@x/ber';
import { vectorCases } from '../asn1/vectors.js';
import type { Case } from '../src/suite.js';

export async function* cases(): AsyncGenerator<Case> {
  yield* vectorCases(ber);
  yield* vectorCases(der);
}
