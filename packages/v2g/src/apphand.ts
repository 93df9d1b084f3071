import type { TypedCodec } from '@x/exi';
import { codec, type Value } from './generated/apphand/exi.codec.js';

/** The schema's types, by their names. */
export type * as Apphand from './generated/apphand/index.js';

/** An object whose one key is the message's name. */
export type ApphandMessage = Value;

/** The handshake in which car and charger agree on a protocol. */
export const apphand: TypedCodec<ApphandMessage> = codec;
