// callgen323 built with fast start switched on.
import { callgenTrials } from './callgen.js';
import type { Peer } from './peer.js';

export const peer: Peer = {
  variables: ['XWIRE_CALLGEN323_FAST'],
  trials: ([path = '']) => callgenTrials(path, true),
};
