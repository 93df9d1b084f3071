import { CodecError, printable, toHex } from '@x/bitstream';
import { causeName } from './causes.js';
import { elementIds } from './element-ids.js';
import { decodeContents, typedName } from './element.js';
import { messageTypeName } from './message-types.js';
import type { InformationElement, Q931Message } from './message.js';
import { hexOctet, nameIn, words } from './names.js';

type Meanings = Readonly<Record<number, string>>;

/** By field, or by `element.field` where the field's name is not enough. */
const MEANINGS: Readonly<Record<string, Meanings>> = {
  codingStandard: { 1: 'ISO/IEC', 2: 'national', 3: 'network' },
  capability: {
    0: 'speech',
    8: 'unrestricted digital',
    9: 'restricted digital',
    16: '3.1 kHz audio',
    17: '7 kHz audio',
    24: 'video',
  },
  mode: { 0: 'circuit', 2: 'packet' },
  rate: {
    0: 'packet',
    16: '64 kbit/s',
    17: '2 × 64 kbit/s',
    19: '384 kbit/s',
    21: '1536 kbit/s',
    23: '1920 kbit/s',
    24: 'multirate',
  },
  'layer1.protocol': {
    1: 'V.110',
    2: 'G.711 µ-law',
    3: 'G.711 A-law',
    4: 'G.721',
    5: 'H.221',
    6: 'H.223',
    8: 'V.120',
    9: 'X.31',
    10: 'G.728',
    11: 'G.729',
  },
  location: {
    0: 'user',
    1: 'local private network',
    2: 'local public network',
    3: 'transit network',
    4: 'remote public network',
    5: 'remote private network',
    7: 'international network',
    10: 'beyond interworking',
  },
  description: {
    1: 'not end-to-end ISDN',
    2: 'destination is not ISDN',
    3: 'origin is not ISDN',
    4: 'returned to ISDN',
    5: 'service changed',
    8: 'in-band information',
  },
  state: {
    0: 'null',
    1: 'call initiated',
    2: 'overlap sending',
    3: 'outgoing call proceeding',
    4: 'call delivered',
    6: 'call present',
    7: 'call received',
    8: 'connect request',
    9: 'incoming call proceeding',
    10: 'active',
    11: 'disconnect request',
    12: 'disconnect indication',
    15: 'suspend request',
    17: 'resume request',
    19: 'release request',
    22: 'call abort',
    25: 'overlap receiving',
    61: 'restart request',
    62: 'restart',
  },
  typeOfNumber: {
    0: 'unknown',
    1: 'international',
    2: 'national',
    3: 'network',
    4: 'subscriber',
    6: 'abbreviated',
  },
  plan: { 0: 'unknown', 1: 'E.164', 3: 'X.121', 4: 'telex', 8: 'national', 9: 'private' },
  presentation: { 0: 'allowed', 1: 'restricted', 2: 'not available' },
  screening: { 0: 'not screened', 1: 'passed', 2: 'failed', 3: 'network' },
  reason: {
    0: 'unknown',
    1: 'busy',
    2: 'no reply',
    4: 'deflection',
    9: 'out of order',
    10: 'by the called side',
    15: 'unconditional',
  },
  signal: {
    0: 'dial tone',
    1: 'ringback',
    2: 'intercept',
    3: 'congestion',
    4: 'busy',
    5: 'confirm',
    6: 'answer',
    7: 'call waiting',
    8: 'off-hook warning',
    9: 'pre-emption',
    63: 'tones off',
    79: 'alerting off',
  },
  restartIndicator: { 0: 'indicated channels', 6: 'one interface', 7: 'all interfaces' },
};

function describe(value: unknown, name: string, parent: string): string {
  if (value instanceof Uint8Array) return value.length > 0 ? toHex(value) : 'none';
  if (Array.isArray(value)) return value.join(' ');
  if (typeof value === 'number') {
    const meaning =
      parent === 'cause' && name === 'value'
        ? causeName(value)
        : (MEANINGS[`${parent}.${name}`] ?? MEANINGS[name])?.[value];
    return meaning === undefined ? String(value) : `${value} (${meaning})`;
  }
  if (typeof value !== 'object' || value === null) return printable(JSON.stringify(value));
  return Object.entries(value)
    .filter(([key, part]) => part !== false && !(key === 'codingStandard' && part === 0))
    .map(([key, part]) =>
      part === true ? words(key) : `${words(key)} ${describe(part, key, name)}`,
    )
    .join(', ');
}

function formatElement(element: InformationElement): string {
  const { id, codeset = 0, data } = element;
  if (id === elementIds.shift) {
    const value = data[0] ?? 0;
    return `${value & 8 ? 'non-locking' : 'locking'} shift to codeset ${value & 7}`;
  }
  const title =
    codeset === 0
      ? (nameIn(elementIds, id) ?? `element ${hexOctet(id)}`)
      : `codeset ${codeset} element ${hexOctet(id)}`;
  const name = typedName(element);
  if (name === undefined || id > 0x7f) return data.length > 0 ? `${title}: ${toHex(data)}` : title;
  try {
    return `${title}: ${describe(decodeContents(name, data), name, '')}`;
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    return `${title}: ${describe(data, '', '')} (${error.message})`;
  }
}

/** A message for a person to read, one element a line. The peer's text is quoted and escaped. */
export function formatQ931(message: Q931Message): string {
  const {
    type,
    nationalType,
    callReference,
    fromDestination,
    segment,
    protocolDiscriminator = 8,
  } = message;
  const title = [
    messageTypeName(type) + (nationalType === undefined ? '' : ` ${hexOctet(nationalType)}`),
    message.callReferenceLength === 0
      ? 'dummy call reference'
      : `call reference ${callReference} from the ${fromDestination ? 'destination' : 'originator'}`,
    ...(protocolDiscriminator === 8 ? [] : [`protocol ${hexOctet(protocolDiscriminator)}`]),
  ];
  const lines = message.elements.map(formatElement);
  if (segment) lines.push(`segment: ${toHex(segment)}`);
  return [title.join(', '), ...lines].join('\n  ');
}
