import type { TypedCodec } from '@x/exi';
import { codec, type Value } from '../generated/iso20-acdp/exi.codec.js';

/** The schema's types, by their names. */
export type * as Acdp from '../generated/iso20-acdp/index.js';

/** An object whose one key is the message's name. */
export type AcdpMessage = Value;

/** The messages of ISO 15118-20 for pantographs. */
export const acdp: TypedCodec<AcdpMessage> = codec;
