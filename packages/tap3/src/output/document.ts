// JER and XER. The text around the events is that of the file with an empty list.
import type { TextCodec, TextEncodeOptions } from '@x/asn1';
import { CodecError } from '@x/bitstream';
import { encodeElement } from '@x/xer';
import type { Codecs } from '../dialect.js';
import { listPath, type Family, type Group } from '../family.js';
import type { Sink } from './sink.js';

interface Syntax {
  /** How the empty list is written, and its two halves when it is not empty. */
  empty: string;
  open: string;
  close: string;
  item(value: Group, index: number, isFirst: boolean): string;
}

function documentSink(root: TextCodec<Group>, options: TextEncodeOptions, syntax: Syntax): Sink {
  const { empty, open, close } = syntax;
  const margin = options.indent ? `\n${' '.repeat(2 * options.indent)}` : '';
  let count = 0;
  let before: string | undefined;
  return {
    head(value) {
      const text = root.encode(value, options);
      before = text.slice(0, text.indexOf(empty));
      return before;
    },
    item: (value, index) => (count === 0 ? open : '') + syntax.item(value, index, count++ === 0),
    end(value) {
      const text = root.encode(value, options);
      if (before === undefined) return `${text}\n`;
      const after = text.slice(text.indexOf(empty) + empty.length);
      return `${count === 0 ? empty : margin + close}${after}\n`;
    },
  };
}

export function jsonSink(
  family: Family,
  { root, item }: Codecs<TextCodec<Group>>,
  options: TextEncodeOptions,
): Sink {
  const margin = options.indent ? `\n${' '.repeat(3 * options.indent)}` : '';
  const open = `"${family.list}":${margin && ' '}[`;
  return documentSink(root, options, {
    empty: `${open}]`,
    open,
    close: ']',
    item(value, index, isFirst) {
      try {
        const text = item.encode(value, options);
        return `${isFirst ? '' : ','}${margin}${margin ? text.replaceAll('\n', margin) : text}`;
      } catch (error) {
        throw error instanceof CodecError ? error.within(listPath(family), index) : error;
      }
    },
  });
}

export function xmlSink(
  { batch, list }: Family,
  { root, item }: Codecs<TextCodec<Group>>,
  options: TextEncodeOptions,
): Sink {
  return documentSink(root, options, {
    empty: `<${list}/>`,
    open: `<${list}>`,
    close: `</${list}>`,
    item: (value, index) =>
      encodeElement(item, value, { ...options, bare: true, level: 3, path: [batch, list, index] }),
  });
}
