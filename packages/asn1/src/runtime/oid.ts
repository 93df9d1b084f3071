import { CodecError, describeValue } from '@x/bitstream';

/** Far above the 19 octets of a UUID, and low enough that no arc is slow to convert. */
const MAX_ARC_OCTETS = 128;
const MAX_CACHED_OCTETS = 32;
const CACHE_SIZE = 1024;

const malformed = (found: string): CodecError =>
  new CodecError('malformed', { expected: 'an object identifier', found });

function readArcs(bytes: Uint8Array, start: number, end: number, relative: boolean): string {
  if (start === end) throw malformed('no octets');
  if (bytes[end - 1]! & 0x80) throw malformed('an unfinished arc');
  const arcs: (number | bigint)[] = [];
  for (let i = start; i < end;) {
    if (bytes[i] === 0x80) throw malformed('an arc with a leading zero octet');
    let arc: number | bigint = 0;
    let byte;
    let size = 0;
    do {
      byte = bytes[i++]!;
      if (++size > MAX_ARC_OCTETS) throw malformed(`an arc of more than ${MAX_ARC_OCTETS} octets`);
      arc =
        size > 7 ? (BigInt(arc) << 7n) | BigInt(byte & 0x7f) : Number(arc) * 128 + (byte & 0x7f);
    } while (byte & 0x80);
    if (relative || arcs.length > 0) arcs.push(arc);
    else if (arc < 80) arcs.push(Math.floor(Number(arc) / 40), Number(arc) % 40);
    else arcs.push(2, BigInt(arc) - 80n);
  }
  return arcs.join('.');
}

// A protocol uses a few identifiers again and again, and joining one costs about 300 ns.
const decoded: ({ bytes: Uint8Array; oid: string } | undefined)[] = /* @__PURE__ */ Array.from({
  length: CACHE_SIZE,
});
const encoded = /* @__PURE__ */ new Map<string, Uint8Array>();

/** The contents octets of X.690 8.19 or 8.20, as a dotted string. */
export function oidFromBytes(
  bytes: Uint8Array,
  start: number,
  end: number,
  relative: boolean,
): string {
  const size = end - start;
  if (relative || size > MAX_CACHED_OCTETS) return readArcs(bytes, start, end, relative);
  let hash = 0;
  for (let i = start; i < end; i++) hash = (Math.imul(hash, 31) + bytes[i]!) | 0;
  const slot = (hash ^ (hash >>> 10)) & (CACHE_SIZE - 1);
  const entry = decoded[slot];
  if (entry?.bytes.length === size) {
    let i = 0;
    while (i < size && entry.bytes[i] === bytes[start + i]) i++;
    if (i === size) return entry.oid;
  }
  const oid = readArcs(bytes, start, end, false);
  decoded[slot] = { bytes: Uint8Array.from(bytes.subarray(start, end)), oid };
  return oid;
}

/** Whether a string is dotted arcs, and for an absolute one starts as X.660 allows. */
export function isOid(value: string, relative: boolean): boolean {
  if (!value.split('.').every((arc) => /^(?:0|[1-9]\d{0,250})$/.test(arc))) return false;
  return relative || /^(?:[01]\.[1-3]?\d|2\.\d+)(?:\.|$)/.test(value);
}

/** The contents octets for a dotted string. They are shared, so the caller must not change them. */
export function oidToBytes(value: string, relative: boolean): Uint8Array {
  const known = relative ? undefined : encoded.get(value);
  if (known) return known;
  if (!isOid(value, relative)) {
    const expected = relative ? 'dotted arcs' : 'an object identifier, such as "1.2.840"';
    throw new CodecError('invalid-value', { expected, found: describeValue(value) });
  }
  const arcs = value.split('.').map(BigInt);
  if (!relative) arcs.splice(0, 2, arcs[0]! * 40n + arcs[1]!);
  const bytes = Uint8Array.from(
    arcs.flatMap((arc) => {
      const octets = [Number(arc & 0x7fn)];
      for (let rest = arc >> 7n; rest > 0n; rest >>= 7n) octets.push(Number(rest & 0x7fn) | 0x80);
      return octets.reverse();
    }),
  );
  if (!relative && bytes.length <= MAX_CACHED_OCTETS) {
    if (encoded.size >= CACHE_SIZE) encoded.clear();
    encoded.set(value, bytes);
  }
  return bytes;
}
