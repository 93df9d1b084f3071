import { decodeWindows1252, toHex } from '@x/bitstream';

/** Text, and the first bytes that are not in the encoding if it stops short. */
export interface Decoded {
  text: string;
  badBytes?: string;
}

/** Decodes one chunk, holding back a character that the chunk cuts. */
export type Charset = (bytes: Uint8Array, last: boolean) => Decoded;

export const NO_BYTES: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

export function concat(head: Uint8Array, tail: Uint8Array): Uint8Array {
  if (head.length === 0) return tail;
  const both = new Uint8Array(head.length + tail.length);
  both.set(head);
  both.set(tail, head.length);
  return both;
}

const strictDecoder = (label: string): InstanceType<typeof TextDecoder> =>
  new TextDecoder(label, { fatal: true, ignoreBOM: true });

let utf8Decoder: InstanceType<typeof TextDecoder> | undefined;

/** The length of `bytes` without a last UTF-8 sequence that is not whole. */
function wholeUtf8(bytes: Uint8Array): number {
  for (let back = 1; back <= 3 && back <= bytes.length; back++) {
    const byte = bytes[bytes.length - back]!;
    if (byte < 0x80) break;
    if (byte >= 0xc0) return Math.clz32(~(byte << 24)) > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

function utf8UpToFault(bytes: Uint8Array): Decoded {
  const text = new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes);
  const again = new TextEncoder().encode(text);
  let same = 0;
  while (same < bytes.length && bytes[same] === again[same]) same++;
  // The replacement character may begin as the bad sequence does.
  while ((again[same]! & 0xc0) === 0x80) same--;
  return {
    text: strictDecoder('utf-8').decode(bytes.subarray(0, same)),
    badBytes: toHex(bytes.subarray(same, same + 1), 'upper'),
  };
}

// Node's `TextDecoder` leaves its fast path for good once it is asked to stream.
function utf8(): Charset {
  let held = NO_BYTES;
  return (chunk, last) => {
    let bytes = concat(held, chunk);
    const whole = last ? bytes.length : wholeUtf8(bytes);
    held = NO_BYTES;
    if (whole < bytes.length) {
      held = Uint8Array.from(bytes.subarray(whole));
      bytes = bytes.subarray(0, whole);
    }
    try {
      return { text: (utf8Decoder ??= strictDecoder('utf-8')).decode(bytes) };
    } catch {
      return utf8UpToFault(bytes);
    }
  };
}

export function fromCodeUnits(units: Uint8Array | Uint16Array): string {
  let text = '';
  for (let i = 0; i < units.length; i += 8192) {
    text += Reflect.apply(String.fromCharCode, undefined, units.subarray(i, i + 8192)) as string;
  }
  return text;
}

/** Lone surrogates pass through, for the character check to report with their position. */
function utf16(littleEndian: boolean): Charset {
  let held = NO_BYTES;
  return (chunk, last) => {
    const bytes = concat(held, chunk);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const units = new Uint16Array(bytes.length >>> 1);
    for (let i = 0; i < units.length; i++) units[i] = view.getUint16(2 * i, littleEndian);
    held = Uint8Array.from(bytes.subarray(units.length * 2));
    const text = fromCodeUnits(units);
    return last && held.length > 0 ? { text, badBytes: toHex(held, 'upper') } : { text };
  };
}

const ascii: Charset = (bytes) => {
  const bad = bytes.findIndex((byte) => byte > 0x7f);
  if (bad < 0) return { text: fromCodeUnits(bytes) };
  const badBytes = toHex(bytes.subarray(bad, bad + 1), 'upper');
  return { text: fromCodeUnits(bytes.subarray(0, bad)), badBytes };
};

/** U+FFFD marks a fault and keeps the text before it, but in GB18030, which can encode it. */
function legacy(label: string): Charset {
  const fatal = label === 'gb18030';
  const decoder = new TextDecoder(label, { fatal });
  return (bytes, last) => {
    let text: string;
    try {
      text = decoder.decode(bytes, { stream: !last });
    } catch {
      return { text: '', badBytes: '' };
    }
    const bad = fatal ? -1 : text.indexOf('\ufffd');
    return bad < 0 ? { text } : { text: text.slice(0, bad), badBytes: '' };
  };
}

/** The decoder for an encoding's name, or `undefined` when the platform has none. */
export function charsetFor(name: string): Charset | undefined {
  if (name === 'UTF-8') return utf8();
  const label = name.toLowerCase();
  if (/^utf-?8$/.test(label)) return utf8();
  if (label === 'utf-16le' || label === 'utf-16be') return utf16(label === 'utf-16le');
  // The WHATWG labels make all of these Windows-1252; XML means what IANA does.
  if (/^(?:(?:us-)?ascii|ansi_x3\.4-1968|iso646-us)$/.test(label)) return ascii;
  if (/^(?:iso[-_]?8859[-_]?1|latin-?1|l1|(?:ibm|cp)819|iso-ir-100|csisolatin1)$/.test(label)) {
    return (bytes) => ({ text: fromCodeUnits(bytes) });
  }
  if (/^(?:windows-|(?:x-)?cp)1252$/.test(label)) {
    return (bytes) => ({ text: decodeWindows1252(bytes) });
  }
  try {
    return legacy(label);
  } catch {
    return undefined;
  }
}
