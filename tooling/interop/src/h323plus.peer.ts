// callgen323 as it comes, which neither offers nor accepts fast start.
import { callgenTrials } from './callgen.js';
import type { Peer } from './peer.js';

export const peer: Peer = {
  variables: ['XWIRE_CALLGEN323'],
  trials: ([path = '']) => callgenTrials(path, false),
};
