// The built gateway, on its example configuration, with SIPp and baresip.
import { isolatedCases } from '../src/isolated.js';
import type { Suite } from '../src/suite.js';

export const cases: Suite = () => isolatedCases(new URL('gateway-peers.ts', import.meta.url));
