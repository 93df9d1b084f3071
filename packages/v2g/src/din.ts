import type { TypedCodec } from '@x/exi';
import { codec, type Value } from './generated/din/exi.codec.js';

/** The schema's types, by their names. */
export type * as Din from './generated/din/index.js';

/** A `V2G_Message`: its `Header`, and a `Body` whose one key is the name of the message. */
export type DinMessage = Value;

/** DIN SPEC 70121. */
export const din: TypedCodec<DinMessage> = codec;
