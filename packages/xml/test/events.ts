import { XmlParser, type ParseOptions, type Position } from '../src/index.js';

/** Each event as a line of text, and last the error if there is one. */
export function events(input: string | Uint8Array, options: ParseOptions = {}, step = Infinity) {
  const lines: string[] = [];
  const log = (text: string, at: Position) => void lines.push(`${at.line}:${at.column} ${text}`);
  const named = ({ namespace, localName }) => (namespace ? `{${namespace}}` : '') + localName;
  const parser = new XmlParser(
    {
      doctype: ({ name, internalSubset }, at) => log(`doctype ${name} ${internalSubset}`, at),
      startElement: (tag) =>
        log(`<${named(tag)}${tag.attributes.map((a) => ` ${named(a)}=${a.value}`).join('')}>`, tag),
      endElement: (tag, at) => log(`</${named(tag)}>`, at),
      text: (text, at) => log(`text ${text}`, at),
      cdata: (text, at) => log(`cdata ${text}`, at),
      comment: (text, at) => log(`comment ${text}`, at),
      processingInstruction: (target, data, at) => log(`pi ${target} ${data}`, at),
    },
    options,
  );
  try {
    for (let i = 0; i < input.length; i += step) parser.write(input.slice(i, i + step));
    parser.end();
  } catch (error) {
    if (error.name !== 'CodecError') throw error;
    lines.push(`${error.line}:${error.column} [${error.code}] ${error.reason}`);
  }
  return lines;
}

export const lastEvent = (...args: Parameters<typeof events>) => events(...args).at(-1);
