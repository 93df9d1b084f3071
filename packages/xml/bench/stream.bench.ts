// Pipes the writer into the parser, keeping one value in every hundred records as a validator might.
import assert from 'node:assert/strict';
import { report } from '@x/bench';
import { attributeValue, detach, XmlParser, XmlWriter } from '@x/xml';

const SIZE = 500e6;

const kept: string[] = [];
let read = 0;
const parser = new XmlParser({
  startElement(tag) {
    if (tag.localName === 'call' && read++ % 100 === 0)
      kept.push(detach(attributeValue(tag, 'id')!));
  },
});

let size = 0;
const writer = new XmlWriter({
  indent: 2,
  output(chunk) {
    const bytes = Buffer.from(chunk);
    size += bytes.length;
    parser.write(bytes);
  },
});

let written = 0;
writer.startElement('calls').namespace('', 'urn:example:calls');
for (; size < SIZE; written++) {
  writer.startElement('call').attribute('id', `call-number-0000-${written}`);
  writer.element('from', '+15555550100').element('to', '+15555550199');
  writer.element('note', 'Answered after the third ring & put through to the second line.');
  writer.endElement();
}
writer.endElement().end();
parser.end();

assert.equal(read, written);
assert.equal(kept.length, Math.ceil(written / 100));
const peak = (process.resourceUsage().maxRSS * 1024) / 1e6;
report(`Peak memory to write and parse ${(size / 1e6).toFixed(0)} MB`, `${peak.toFixed(0)} MB`, {
  text: 'under 200 MB',
  met: peak < 200,
});
