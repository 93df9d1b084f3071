import { XmlParser } from '@x/xml';
import { expect, it } from 'vitest';
import { elementDecoder, encodeElement } from '../src/index.js';
import { codecOf } from './codec.js';

const EVENT = 'CHOICE { call SEQUENCE { seconds INTEGER (0..99) }, note UTF8String }';
const event = codecOf(EVENT);
const events = [{ call: { seconds: 5 } }, { note: 'é' }, { call: { seconds: 7 } }];
const document = codecOf(`SEQUENCE OF ${EVENT}`).encode(events, { indent: 2 });

function stream(xml: string): unknown[] {
  const values: unknown[] = [];
  const path = (index: number) => ['events', index];
  const items = elementDecoder(event, (value) => values.push(value), { bare: true, path });
  const parser = new XmlParser({ startElement: () => items });
  for (const byte of new TextEncoder().encode(xml)) parser.write(Uint8Array.of(byte));
  parser.end();
  return values;
}

it('decodes the items of a list one at a time', () => {
  expect(stream(document)).toEqual(events);
});

it("gives an item's fault with its index and its line in the document", () => {
  expect(() => stream(document.replace('7', '100'))).toThrow(
    'events[2].call.seconds: expected 0..99, found 100 at line 7, column 5',
  );
  expect(() => stream(document.replace('<note>', 'x<note>'))).toThrow('found the text "x"');
});

it('writes items that add up to the whole document', () => {
  const items = events.map((value) =>
    encodeElement(event, value, { bare: true, indent: 2, level: 1 }),
  );
  expect(`<T>${items.join('')}\n</T>`).toBe(document);
});

it('writes an element under the name of a component', () => {
  expect(encodeElement(event, { note: '' }, { name: 'last' })).toBe('<last><note/></last>');
  expect(() => encodeElement(event, { note: '' }, { name: 'a><b' })).toThrow(TypeError);
  expect(() => encodeElement(event, { note: 1 }, { path: ['last'] })).toThrow(
    'last.note: expected',
  );
});
