import type { TypedCodec } from '@x/exi';
import { codec, type Value } from '../generated/iso20-common/exi.codec.js';

/** The schema's types, by their names. */
export type * as Common from '../generated/iso20-common/index.js';

/** An object whose one key is the message's name. */
export type CommonMessage = Value;

/** The common messages of ISO 15118-20. */
export const common: TypedCodec<CommonMessage> = codec;
