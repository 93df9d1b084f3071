import type { TypedCodec } from '@x/exi';
import { codec, type Value } from '../generated/iso2/exi.codec.js';

/** The schema's types, by their names. */
export type * as Iso2 from '../generated/iso2/index.js';

/** A `V2G_Message`: its `Header`, and a `Body` whose one key is the name of the message. */
export type Iso2Message = Value;

/** ISO 15118-2. */
export const iso2: TypedCodec<Iso2Message> = codec;
