import type { TypedCodec } from '@x/exi';
import { codec, type Value } from '../generated/iso20-dc/exi.codec.js';

/** The schema's types, by their names. */
export type * as Dc from '../generated/iso20-dc/index.js';

/** An object whose one key is the message's name. */
export type DcMessage = Value;

/** The DC messages of ISO 15118-20. */
export const dc: TypedCodec<DcMessage> = codec;
