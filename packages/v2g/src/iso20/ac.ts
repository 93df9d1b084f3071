import type { TypedCodec } from '@x/exi';
import { codec, type Value } from '../generated/iso20-ac/exi.codec.js';

/** The schema's types, by their names. */
export type * as Ac from '../generated/iso20-ac/index.js';

/** An object whose one key is the message's name. */
export type AcMessage = Value;

/** The AC messages of ISO 15118-20. */
export const ac: TypedCodec<AcMessage> = codec;
