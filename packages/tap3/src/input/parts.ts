import type { Group } from '../family.js';

/** What each form's reader gives: `head`, each `item`, then `end`. With no list, only `end`. */
export type Part =
  | { kind: 'head' | 'end'; value: Group }
  | { kind: 'item'; value: Group; index: number; offset?: number };
