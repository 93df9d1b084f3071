import { CodecError, limitError, resolveLimits, type Limits } from '@x/bitstream';
import { elementIds } from './element-ids.js';
import { messageTypes } from './message-types.js';
import { field, invalid, octets, truncated, view } from './values.js';

/** An information element as it is on the wire. `readElement` and `createElement` give it types. */
export interface InformationElement {
  /** For a single-octet element that has a value, such as a shift, the high four bits alone. */
  readonly id: number;
  /** Default 0. Encoding adds a non-locking shift where the elements before lack one. */
  readonly codeset?: number | undefined;
  /** The contents. A single-octet element has none, or one byte that holds its four-bit value. */
  readonly data: Uint8Array;
}

/** A message (Q.931 4). */
export interface Q931Message {
  /** Default 8, which is Q.931. */
  readonly protocolDiscriminator?: number | undefined;
  /** In octets: 0 for the dummy reference, 1 on a basic rate line. Default 2. */
  readonly callReferenceLength?: number | undefined;
  readonly callReference: number;
  /** The call reference flag: the sender is not the side that chose the reference. */
  readonly fromDestination: boolean;
  /** One of `messageTypes`, or any other. */
  readonly type: number;
  /** With the type `escape`: the nationally defined type that follows it. */
  readonly nationalType?: number | undefined;
  /** All of them in order, with shifts, repeats and those that are not known. */
  readonly elements: readonly InformationElement[];
  /** With the type `segment`: the part of another message that follows the first element. */
  readonly segment?: Uint8Array | undefined;
}

export interface Q931Options {
  /** Under `h225` the user-user element has a two-octet length. Default `isdn`. */
  readonly dialect?: 'isdn' | 'h225' | undefined;
}

export interface Q931DecodeOptions extends Q931Options {
  /** `maxItems` bounds the elements. */
  readonly limits?: Partial<Limits> | undefined;
  /** Hears of an element that runs past the end. The elements before it are then kept. */
  readonly onViolation?: ((error: CodecError) => void) | undefined;
}

const NO_DATA = /* @__PURE__ */ new Uint8Array();
const NON_LOCKING = 8;

/** Q.931 4.5.1: single-octet elements of type 2 are 1010xxxx, and have no value. */
const hasValue = (id: number): boolean => (id & 0xf0) !== 0xa0;

const hasLongLength = (id: number, codeset: number, { dialect }: Q931Options): boolean =>
  id === elementIds.userUser && codeset === 0 && dialect === 'h225';

/** Gives where it stopped. */
function readElements(
  bytes: Uint8Array,
  at: number,
  most: number,
  elements: InformationElement[],
  options: Q931DecodeOptions,
): number {
  const end = bytes.length;
  const limits = resolveLimits(options.limits);
  for (let locked = 0, next = 0; at < end && elements.length < most;) {
    if (elements.length >= limits.maxItems) {
      throw limitError('maxItems', limits, 'the number of elements', { offset: at });
    }
    const id = bytes[at++]!;
    const codeset = next;
    next = locked;
    if (id > 0x7f) {
      if ((id & 0xf0) === elementIds.shift) {
        next = id & 7;
        if (!(id & NON_LOCKING)) locked = next;
      }
      elements.push(
        hasValue(id)
          ? { id: id & 0xf0, codeset, data: Uint8Array.of(id & 15) }
          : { id, codeset, data: NO_DATA },
      );
      continue;
    }
    const start = at + (hasLongLength(id, codeset, options) ? 2 : 1);
    const length =
      start > end ? 0 : start - at === 2 ? (bytes[at]! << 8) | bytes[at + 1]! : bytes[at]!;
    if (start + length > end) {
      const path = `elements[${elements.length}]`;
      const error =
        start > end
          ? truncated(`${path}.length`, start - at, at, end)
          : truncated(path, length, start, end);
      if (!options.onViolation) throw error;
      options.onViolation(error);
      return end;
    }
    elements.push({ id, codeset, data: view(bytes, start, (at = start + length)) });
  }
  return at;
}

/**
 * Reads a message, without TPKT. Elements are views of `bytes`, and are not looked into, so a bad
 * one spoils nothing else (Q.931 5.8.7).
 *
 *     | discriminator | 0000, length | flag, call reference | message type | elements
 */
export function decodeQ931(bytes: Uint8Array, options: Q931DecodeOptions = {}): Q931Message {
  const end = octets(bytes, '').length;
  if (end < 3) throw truncated('header', 3, 0, end);
  const length = bytes[1]!;
  if (length > 2) {
    throw new CodecError(length > 15 ? 'malformed' : 'unsupported', {
      path: 'callReferenceLength',
      offset: 1,
      expected: '0, 1 or 2',
      found: String(length),
    });
  }
  let at = 3 + length;
  if (at > end) throw truncated('header', at, 0, end);
  const type = bytes[at - 1]!;
  const first = length > 0 ? bytes[2]! : 0;
  const elements: InformationElement[] = [];
  const message = {
    protocolDiscriminator: bytes[0]!,
    callReferenceLength: length,
    callReference: length === 2 ? ((first & 0x7f) << 8) | bytes[3]! : first & 0x7f,
    fromDestination: first > 0x7f,
    type,
    elements,
  };
  if (type === messageTypes.segment) {
    at = readElements(bytes, at, 1, elements, options);
    return { ...message, segment: view(bytes, at, end) };
  }
  const nationalType = type === messageTypes.escape ? bytes[at++] : undefined;
  readElements(bytes, at, Infinity, elements, options);
  return nationalType === undefined ? message : { ...message, nationalType };
}

/** The octets that go before each element's contents: a shift if need be, identifier and length. */
function elementHeads(elements: readonly InformationElement[], options: Q931Options): number[][] {
  let [locked, next] = [0, 0];
  return elements.map(({ id, codeset = 0, data }, index) => {
    try {
      const { length } = octets(data, 'data');
      const isShift = field(id, 8, 'id') === elementIds.shift;
      const shifted = field(codeset, 3, 'codeset') !== next && !isShift;
      const head = shifted ? [elementIds.shift | NON_LOCKING | codeset] : [];
      next = locked;
      if (id < 0x80) {
        const long = hasLongLength(id, codeset, options);
        field(length, long ? 16 : 8, 'data.length');
        return long ? [...head, id, length >>> 8, length & 255] : [...head, id, length];
      }
      if (hasValue(id) ? length !== 1 || id & 15 : length !== 0) {
        throw invalid(
          'data',
          hasValue(id) ? 'one byte, and an id that ends in four zeros' : 'no bytes',
          data,
        );
      }
      const value = field(data[0] ?? 0, 4, 'data[0]');
      if (isShift) {
        next = value & 7;
        if (!(value & NON_LOCKING)) locked = next;
      }
      return [...head, id | value];
    } catch (error) {
      throw error instanceof CodecError ? error.within('elements', index) : error;
    }
  });
}

/** Writes a message, with its elements in the order given. What was decoded comes back unchanged. */
export function encodeQ931(message: Q931Message, options: Q931Options = {}): Uint8Array {
  const { protocolDiscriminator = 8, callReferenceLength: length = 2, elements } = message;
  if (length !== 0 && length !== 1 && length !== 2)
    throw invalid('callReferenceLength', '0, 1 or 2', length);
  if (!Array.isArray(elements satisfies readonly unknown[] as unknown))
    throw invalid('elements', 'an array', elements);
  const reference = field(message.callReference, Math.max(0, 8 * length - 1), 'callReference');
  const flag = message.fromDestination ? 0x80 : 0;
  const header = [field(protocolDiscriminator, 8, 'protocolDiscriminator'), length];
  if (length === 2) header.push(flag | (reference >>> 8), reference & 255);
  if (length === 1) header.push(flag | reference);
  header.push(field(message.type, 8, 'type'));
  if (message.nationalType !== undefined)
    header.push(field(message.nationalType, 8, 'nationalType'));

  const heads = elementHeads(elements, options);
  const segment = octets(message.segment ?? NO_DATA, 'segment');
  let size = header.length + segment.length;
  for (const [i, { id, data }] of elements.entries())
    size += heads[i]!.length + (id < 0x80 ? data.length : 0);
  const bytes = new Uint8Array(size);
  let at = 0;
  for (const octet of header) bytes[at++] = octet;
  for (const [i, { id, data }] of elements.entries()) {
    for (const octet of heads[i]!) bytes[at++] = octet;
    if (id > 0x7f) continue;
    bytes.set(data, at);
    at += data.length;
  }
  bytes.set(segment, at);
  return bytes;
}
