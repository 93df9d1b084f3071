import type { DecodeOptions, TextCodec } from '@x/asn1';
import { CodecError, formatPath, toHex } from '@x/bitstream';
import { elementDecoder } from '@x/xer';
import { parseXml, XmlParser, type Position, type StartTag, type XmlHandler } from '@x/xml';
import type { Codecs } from '../dialect.js';
import { listPath, restate, type Family, type Group } from '../family.js';
import type { Vocabulary } from '../vocabulary.js';
import type { Part } from './parts.js';
import type { Chunks } from './source.js';

const utf8 = /* @__PURE__ */ new TextEncoder();

/** Turns readable XML into XER on its way to `inner`. Only BCD is written as hex there. */
function fromReadable(inner: XmlHandler, vocabulary: Vocabulary): XmlHandler {
  let leaf: string | undefined;
  return {
    startElement(tag) {
      leaf = vocabulary.get(tag.localName);
      inner.startElement!(tag);
    },
    endElement(tag, at) {
      leaf = undefined;
      inner.endElement!(tag, at);
    },
    text(text, at) {
      if (leaf === 'text' || leaf === 'octets') text = toHex(utf8.encode(text));
      else if (leaf === 'digits' && text.trim().length % 2 === 1) text = `${text.trim()}F`;
      inner.text!(text, at);
    },
  };
}

/** Reads XER, or with a `vocabulary` the readable form. */
export async function* readXml(
  family: Family,
  { root, item }: Codecs<TextCodec<Group>>,
  chunks: Chunks,
  options: DecodeOptions,
  vocabulary?: Vocabulary,
): AsyncGenerator<Part> {
  const parts: Part[] = [];
  let index = 0;
  const adapted = (handler: XmlHandler): XmlHandler =>
    vocabulary ? fromReadable(handler, vocabulary) : handler;
  const decoderOf = (kind: 'head' | 'end', own: DecodeOptions): XmlHandler =>
    adapted(elementDecoder(root, (value) => parts.push({ kind, value }), own));
  const events = adapted(
    elementDecoder(item, (value) => parts.push({ kind: 'item', value, index: index++ }), {
      ...options,
      bare: true,
      path: (i) => [family.batch, family.list, i],
    }),
  );
  // One decoder is stopped at the list, and the other hears all but the list's content.
  const quiet = { ...options, onViolation: options.onViolation && ((): void => undefined) };
  const head = decoderOf('head', quiet);
  const whole = decoderOf('end', options);
  const state = { listeners: [head, whole], isInList: false };
  const open: StartTag[] = [];
  const endHead = (at: Position): void => {
    const { placeholder, audit } = family;
    head.endElement!(open[2]!, at);
    if (placeholder) {
      const items = Object.entries(placeholder).map(([name, n]) => `<${name}>${n}</${name}>`);
      parseXml(`<${audit}>${items.join('')}</${audit}>`, head);
    }
    head.endElement!(open[1]!, at);
    head.endElement!(open[0]!, at);
  };
  const handler: XmlHandler = {
    startElement(tag) {
      const { localName, line, column } = tag;
      if (open.push(tag) === 1 && localName !== family.root) {
        const [expected, found] = [`<${family.root}>`, `<${tag.name}>`];
        throw new CodecError('malformed', { expected, found, line, column });
      }
      for (const listener of state.listeners) listener.startElement!(tag);
      const isList = open.length === 3 && localName === family.list;
      if (!isList || open[1]!.localName !== family.batch) return undefined;
      if (state.listeners.length > 1) endHead(tag);
      state.listeners = [whole];
      state.isInList = true;
      return events;
    },
    endElement(tag, at) {
      open.pop();
      state.isInList = false;
      for (const listener of open.length > 0 ? state.listeners : [whole])
        listener.endElement!(tag, at);
    },
    text(text, at) {
      for (const listener of state.listeners) listener.text!(text, at);
    },
  };
  const parser = new XmlParser(handler, { limits: options.limits });
  try {
    for await (const chunk of chunks) {
      parser.write(chunk);
      // The end waits until nothing else is found to follow it.
      yield* parts.splice(0, parts.at(-1)?.kind === 'end' ? parts.length - 1 : parts.length);
    }
    parser.end();
  } catch (error) {
    if (!(error instanceof CodecError) || error.path !== '') throw error;
    const path = state.isInList ? [listPath(family), index] : open.slice(1).map((tag) => tag.name);
    throw restate(error, { path: formatPath(path) });
  }
  yield* parts;
}
