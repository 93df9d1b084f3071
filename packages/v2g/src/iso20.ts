import { ac } from './iso20/ac.js';
import { acdp } from './iso20/acdp.js';
import { common } from './iso20/common.js';
import { dc } from './iso20/dc.js';
import { wpt } from './iso20/wpt.js';

export type { Ac, AcMessage } from './iso20/ac.js';
export type { Acdp, AcdpMessage } from './iso20/acdp.js';
export type { Common, CommonMessage } from './iso20/common.js';
export type { Dc, DcMessage } from './iso20/dc.js';
export type { Wpt, WptMessage } from './iso20/wpt.js';

/** ISO 15118-20. Each part has its own grammar, and the V2GTP payload type says which applies. */
export const iso20: {
  readonly common: typeof common;
  readonly ac: typeof ac;
  readonly dc: typeof dc;
  readonly wpt: typeof wpt;
  readonly acdp: typeof acdp;
} = { common, ac, dc, wpt, acdp };
