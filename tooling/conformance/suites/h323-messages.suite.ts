// The generated codecs against what tshark made of the recorded PDUs.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { corpusPath, readJsonLines } from '@x/bench';
import { fromHex, toHex } from '@x/bitstream';
import { decodeSignalling } from '@x/h323';
import * as codecs from '@x/h323/messages';
import { messageTypeName } from '@x/q931';
import type { Suite } from '../src/suite.js';

interface Pdu {
  capture: string;
  frame: number;
  kind: string;
  hex: string;
  message: string;
}

const nameOf = (choice: object): string => Object.keys(choice)[0]!;
const squeeze = (text: string): string => text.toLowerCase().replace(/[^a-z\d]/g, '');

/** Each gives a PDU's value and its name. */
const DECODERS: Record<string, (bytes: Uint8Array) => [value: unknown, name?: string]> = {
  q931(bytes) {
    const { pdu, type } = decodeSignalling(bytes);
    return [pdu, messageTypeName(type)];
  },
  uuie(bytes) {
    const value = codecs.H323_UserInformation.decode(bytes);
    return [value, nameOf(value['h323-uu-pdu']['h323-message-body'])];
  },
  ras(bytes) {
    const value = codecs.RasMessage.decode(bytes);
    return [value, nameOf(value)];
  },
  h245(bytes) {
    const value = codecs.MultimediaSystemControlMessage.decode(bytes);
    return [value, nameOf(Object.values(value)[0] as object)];
  },
};

/** Our components, and the columns in which tshark gives them. */
const COLUMNS: Partial<Record<string, string>> = {
  guid: 'h225.guid',
  'h323-ID': 'h225.h323_ID',
  dialledDigits: 'h225.dialledDigits',
  requestSeqNum: 'h225.requestSeqNum',
  h245Tunnelling: 'h225.h245Tunnelling',
  forwardLogicalChannelNumber: 'h245.forwardLogicalChannelNumber',
};

function* componentsOf(value: unknown): Iterable<[name: string, text: string]> {
  if (typeof value !== 'object' || value === null) return;
  for (const [name, inner] of Object.entries(value)) {
    if (inner instanceof Uint8Array) yield [name, toHex(inner)];
    else if (typeof inner === 'object') yield* componentsOf(inner);
    else yield [name, String(typeof inner === 'boolean' ? Number(inner) : inner)];
  }
}

function rowOf({ capture, frame }: Pdu): Map<string, string> {
  const table = readFileSync(
    corpusPath('captures', capture.replace(/\.\w+$/, '.expected.tsv')),
    'utf8',
  );
  const [header = [], ...rows] = table.split('\n').map((line) => line.split('\t'));
  const row = rows.find(([number]) => Number(number) === frame);
  assert.ok(row, 'tshark dissected the frame');
  return new Map(header.map((name, i) => [name, row[i] ?? '']));
}

export const cases: Suite = function* () {
  for (const [i, pdu] of readJsonLines<Pdu>(corpusPath('captures', 'h323-pdus.jsonl')).entries()) {
    const run = (): void => {
      const [value, name = ''] = DECODERS[pdu.kind]!(fromHex(pdu.hex));
      assert.equal(squeeze(name), squeeze(pdu.message));
      const row = rowOf(pdu);
      for (const [component, text] of componentsOf(value)) {
        const theirs = row
          .get(COLUMNS[component] ?? '')
          ?.split(',')
          .map(squeeze);
        assert.ok(
          theirs?.includes(squeeze(text)) ?? true,
          `${component} is ${text}, not ${String(theirs)}`,
        );
      }
    };
    yield { set: pdu.kind, id: `${pdu.capture} ${pdu.frame} ${i}`, run };
  }
};
