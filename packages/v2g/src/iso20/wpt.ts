import type { TypedCodec } from '@x/exi';
import { codec, type Value } from '../generated/iso20-wpt/exi.codec.js';

/** The schema's types, by their names. */
export type * as Wpt from '../generated/iso20-wpt/index.js';

/** An object whose one key is the message's name. */
export type WptMessage = Value;

/** The messages of ISO 15118-20 for wireless power transfer. */
export const wpt: TypedCodec<WptMessage> = codec;
