// Q.931 against tshark: the recorded messages, and messages made here.
import assert from 'node:assert/strict';
import { corpusPath, readJsonLines } from '@x/bench';
import { fromHex, toHex } from '@x/bitstream';
import {
  createElement,
  createElements,
  decodeQ931,
  encodeQ931,
  encodeTpkt,
  formatQ931,
  messageTypeName,
  messageTypes,
  readElements,
} from '@x/q931';
import type { ElementName, ElementValues, Q931Message, Q931Options } from '@x/q931';
import type { Case, Suite } from '../src/suite.js';
import { readFields, readLayer, writeCapture, writeFrames, type Fields } from '../src/tshark.js';

type Dialect = NonNullable<Q931Options['dialect']>;
type Reading = (message: Q931Message) => unknown[];

const each =
  <Name extends ElementName>(name: Name, pick: (value: ElementValues[Name]) => unknown): Reading =>
  (message) =>
    readElements(message, name).flatMap((value) => pick(value) ?? []);

const NUMBERS = ['connectedNumber', 'callingNumber', 'calledNumber', 'redirectingNumber'] as const;

/** One field of every kind of number, in the message's order. */
const ofNumbers =
  (field: keyof ElementValues['callingNumber']): Reading =>
  (message) =>
    message.elements.flatMap((element) =>
      NUMBERS.flatMap((name) =>
        each(name, (number) => number[field])({ ...message, elements: [element] }),
      ),
    );

/** What we read, under tshark's name for it. */
const READINGS: Record<string, Reading> = {
  message_type: ({ type }) => [type],
  call_ref_len: ({ callReferenceLength }) => [callReferenceLength],
  call_ref_flag: (message) => (message.callReferenceLength ? [message.fromDestination] : []),
  call_ref: ({ callReference, callReferenceLength = 2 }) =>
    callReferenceLength ? [callReference.toString(16).padStart(2 * callReferenceLength, '0')] : [],
  information_transfer_capability: each('bearerCapability', (bearer) => bearer.capability),
  transfer_mode: each('bearerCapability', (bearer) => bearer.mode),
  information_transfer_rate: each('bearerCapability', (bearer) => bearer.rate),
  uil1: each('bearerCapability', (bearer) => bearer.layer1?.protocol),
  uil2: each('bearerCapability', (bearer) => bearer.layer2?.protocol),
  uil3: each('bearerCapability', (bearer) => bearer.layer3?.protocol),
  cause_value: each('cause', (cause) => cause.value),
  cause_location: each('cause', (cause) => cause.location),
  call_state: each('callState', ({ state }) => state),
  'channel.interface_type': each('channelIdentification', (channel) => channel.primaryRate),
  'channel.exclusive': each('channelIdentification', (channel) => channel.exclusive),
  'channel.selection': each('channelIdentification', (channel) => channel.selection),
  'channel.interface_id': each('channelIdentification', (channel) => channel.interfaceId),
  'channel.number': each('channelIdentification', (channel) => channel.channels),
  'progress_indicator.description': each('progress', (progress) => progress.description),
  'progress_indicator.location': each('progress', (progress) => progress.location),
  restart_indicator: each('restartIndicator', (value) => value),
  signal: each('signal', (value) => value),
  keypad_facility: each('keypad', (keys) => keys),
  display_information: each('display', ({ text, displayType }) =>
    displayType === undefined ? text : `\ufffd${text}`,
  ),
  'calling_party_number.digits': each('callingNumber', ({ digits }) => digits || undefined),
  'called_party_number.digits': each('calledNumber', ({ digits }) => digits || undefined),
  'connected_number.digits': each('connectedNumber', ({ digits }) => digits || undefined),
  'redirecting_number.digits': each('redirectingNumber', ({ digits }) => digits || undefined),
  number_type: ofNumbers('typeOfNumber'),
  numbering_plan: ofNumbers('plan'),
  presentation_ind: ofNumbers('presentation'),
  screening_ind: ofNumbers('screening'),
  'extension.reason': ofNumbers('reason'),
};

const USER_LINK = 147;

function dissect(messages: readonly Uint8Array[], dialect: Dialect): Fields[] {
  const from = (i: number): { host: string; port: number } => ({
    host: '127.0.0.2',
    port: 30_000 + i,
  });
  const to = { host: '127.0.0.3', port: 1720 };
  const capture =
    dialect === 'isdn'
      ? writeFrames(USER_LINK, messages)
      : writeCapture(
          messages.map((bytes, i) => ({
            transport: 'tcp',
            from: from(i),
            to,
            bytes: encodeTpkt(bytes),
          })),
        );
  const names = [
    '_ws.malformed',
    '_ws.col.Info',
    ...Object.keys(READINGS).map((name) => `q931.${name}`),
  ];
  const link = `uat:user_dlts:"User 0 (DLT=${USER_LINK})","q931","0","","0",""`;
  const frames = readFields(capture, 'q931', names, ['-o', link]);
  assert.equal(frames.length, messages.length, 'the messages that tshark took for Q.931');
  return frames;
}

function checkAgainst(fields: Fields, message: Q931Message): void {
  for (const [name, read] of Object.entries(READINGS)) {
    const ours = read(message).map((value) => (typeof value === 'boolean' ? Number(value) : value));
    const theirs = fields(`q931.${name}`).map((text, i) =>
      typeof ours[i] === 'number'
        ? Number(text.replace('True', '1').replace('False', '0'))
        : text.replaceAll(':', name === 'call_ref' ? '' : ':'),
    );
    assert.deepEqual({ [name]: ours }, { [name]: theirs });
  }
}

function* recorded(set: string, dialect: Dialect, messages: readonly Uint8Array[]): Iterable<Case> {
  assert.ok(messages.length > 0, `${set} has messages`);
  for (const [i, fields] of dissect(messages, dialect).entries()) {
    const bytes = messages[i]!;
    const run = (): void => {
      const message = decodeQ931(bytes, { dialect });
      checkAgainst(fields, message);
      assert.equal(toHex(encodeQ931(message, { dialect })), toHex(bytes));
      assert.doesNotMatch(formatQ931(message), /\(.*expected .*\)/);
    };
    yield { set, id: String(i), run };
  }
}

const MADE: Record<string, Q931Message['elements']> = {
  setup: createElements({
    calledNumber: { digits: '12*#', typeOfNumber: 1 },
    callingNumber: { digits: '5550100', typeOfNumber: 2, plan: 9, presentation: 1, screening: 3 },
    redirectingNumber: { digits: '77', reason: 15 },
    bearerCapability: { capability: 16, layer1: { protocol: 3 } },
    channelIdentification: {
      interfaceId: 5,
      primaryRate: true,
      exclusive: true,
      selection: 1,
      channels: [3, 17],
    },
    display: { text: 'Front Desk' },
    keypad: '*21#',
    signal: 66,
    progress: [{ description: 3, location: 1 }, { description: 8 }],
    sendingComplete: true,
  }),
  layers: createElements({
    bearerCapability: {
      capability: 8,
      multiplier: 6,
      layer1: { protocol: 5 },
      layer2: { protocol: 6 },
      layer3: { protocol: 6 },
    },
    channelIdentification: { primaryRate: false, exclusive: false, selection: 2 },
  }),
  status: createElements({
    cause: { value: 97, location: 4, recommendation: 0, diagnostics: Uint8Array.of(0x62) },
    callState: { state: 25 },
    connectedNumber: { digits: '42', presentation: 0 },
    restartIndicator: 7,
  }),
  'another codeset': [
    { id: 0x28, codeset: 6, data: fromHex('4142') },
    createElement('display', { text: 'back in codeset 0' }),
  ],
};

function* made(): Iterable<Case> {
  const messages = [
    ...Object.entries(MADE).map(([id, elements], i) => ({
      id,
      message: {
        type: messageTypes.setup,
        callReferenceLength: i % 3,
        callReference: (i % 3) * 61,
        fromDestination: i === 2,
        elements,
      },
    })),
    ...Object.entries(messageTypes)
      .filter(([id]) => id !== 'segment')
      .map(([id, type]) => ({
        id: `type ${id}`,
        message: {
          type,
          callReferenceLength: 2,
          callReference: 0x7ffe,
          fromDestination: true,
          elements: [],
        },
      })),
  ];
  const frames = dissect(
    messages.map(({ message }) => encodeQ931(message)),
    'isdn',
  );
  for (const [i, { id, message }] of messages.entries()) {
    const run = (): void => {
      const fields = frames[i]!;
      assert.deepEqual(fields('_ws.malformed'), []);
      assert.equal(fields('_ws.col.Info')[0]?.replace('_', ' '), messageTypeName(message.type));
      checkAgainst(fields, message);
    };
    yield { set: 'made here, read by tshark', id, run };
  }
}

export const cases: Suite = function* () {
  const pdus = readJsonLines<{ kind: string; hex: string }>(
    corpusPath('captures', 'h323-pdus.jsonl'),
  );
  yield* recorded(
    'H.323 captures',
    'h225',
    pdus.flatMap(({ kind, hex }) => (kind === 'q931' ? [fromHex(hex)] : [])),
  );
  const files = ['euroisdn', 'ni2', 'qsig'].map((name) => `q931-libpri-${name}.pcap`);
  const isdn = [...files, 'public-q931-i4b.trace'].flatMap((file) =>
    readLayer(corpusPath('captures', file), 'q931'),
  );
  yield* recorded('ISDN captures', 'isdn', isdn);
  yield* made();
};
