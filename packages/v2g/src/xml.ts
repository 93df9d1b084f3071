// An entry of its own, so that a charger loads no XML parser.
import {
  createExi,
  type DecodeXmlOptions,
  type EncodeXmlOptions,
  type Exi,
  type ExiOptions,
  type TypedCodec,
} from '@x/exi';

type Codec = Pick<TypedCodec, 'grammars' | 'options'>;

/** With `fragment`, the stream is a signature fragment in place of a message. */
type Stream = Pick<ExiOptions, 'fragment' | 'limits'>;

const processors = /* @__PURE__ */ new WeakMap<Codec, Map<string, Exi>>();

function processorOf(codec: Codec, stream: Stream): Exi {
  const known = processors.get(codec) ?? new Map<string, Exi>();
  const key = JSON.stringify(stream);
  const exi =
    known.get(key) ?? createExi({ ...codec.options, ...stream, grammars: codec.grammars });
  processors.set(codec, known.set(key, exi));
  return exi;
}

/** A message of `codec`'s protocol, as XML. */
export function decodeXml(
  codec: Codec,
  bytes: Uint8Array,
  { fragment, limits, ...options }: DecodeXmlOptions & Stream = {},
): string {
  return processorOf(codec, { fragment, limits }).decodeXml(bytes, options);
}

/** XML, as a message of `codec`'s protocol. */
export function encodeXml(
  codec: Codec,
  xml: string | Uint8Array,
  { fragment, limits, ...options }: EncodeXmlOptions & Stream = {},
): Uint8Array {
  return processorOf(codec, { fragment, limits }).encodeXml(xml, options);
}
