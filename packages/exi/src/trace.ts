import { CodecError, type Trace, type TraceField } from '@x/bitstream';
import type { Processor } from './runtime/processor.js';
import { Decoder } from './runtime/stream/decoder.js';

/** A field for each event, which together cover the stream. */
export function traceStream(processor: Processor, bytes: Uint8Array): Trace<never> {
  const fields: TraceField[] = [];
  let bitOffset = 0;
  let depth = 0;
  let inChannels = false;
  const add = (name: string, value?: unknown, kind: TraceField['kind'] = 'value'): void => {
    if (fields.length >= processor.limits.maxItems) {
      throw new CodecError('limit', {
        reason: `the trace is over the limit maxItems of ${fields.length}`,
      });
    }
    const bitLength = decoder.bitOffset - bitOffset;
    fields.push({
      path: decoder.path,
      name,
      depth,
      kind,
      bitOffset,
      bitLength,
      ...(value !== undefined && { value }),
    });
    bitOffset += bitLength;
  };
  const direct = (text: string): string | undefined =>
    inChannels && text === '' ? undefined : text;
  const decoder: Decoder = new Decoder(
    processor,
    {
      startElement({ localName }) {
        add(`SE(${localName})`);
        depth++;
      },
      endElement() {
        depth--;
        add('EE');
      },
      namespace: (prefix, namespace) => {
        add(`NS(${prefix})`, namespace);
      },
      xsiType: ({ localName }) => {
        add('AT(xsi:type)', localName);
      },
      attribute: ({ localName }, text) => {
        add(`AT(${localName})`, direct(text));
      },
      characters: (text) => {
        add('CH', direct(text));
      },
      comment: (text) => {
        add('CM', text);
      },
      processingInstruction: (target, data) => {
        add(`PI(${target})`, data);
      },
      doctype: (name) => {
        add('DT', name);
      },
      entityReference: (name) => {
        add('ER', name);
      },
    },
    {
      header(header) {
        inChannels = processor.grammarsFor(header).settings.blocks;
        add('header', header.options && JSON.stringify(header.options), 'framing');
      },
      selfContained: () => {
        add('SC', undefined, 'framing');
      },
      channelValue: ({ localName }, text) => {
        add(`value(${localName})`, text);
      },
      endDocument: () => {
        add('ED');
      },
    },
  );
  try {
    decoder.end(bytes);
    return { fields };
  } catch (error) {
    if (error instanceof CodecError) return { fields, error };
    throw error;
  }
}
