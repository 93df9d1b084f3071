// Most strings are ASCII, which EXI writes as one octet a character at any bit position.

const chars = String.fromCharCode;
const HIGH_BITS = 0x80808080 | 0;
/** Up to here, joining pieces of eight is faster than a call of `TextDecoder`. */
const SHORT = 40;
const SCRATCH = 16384;

let scratch: DataView | undefined;
let decoder: InstanceType<typeof TextDecoder> | undefined;

const wordAt = (view: DataView, at: number, shift: number): number =>
  (view.getInt32(at) << shift) | (view.getUint8(at + 4) >> (8 - shift));

/** The first `count` of the eight octets in two words. */
function piece(high: number, low: number, count: number): string | undefined {
  const seen =
    count < 4
      ? high & (-1 << (32 - 8 * count))
      : count === 4
        ? high
        : high | (low & (-1 << (64 - 8 * count)));
  if ((seen & HIGH_BITS) !== 0) return undefined;
  const a = high >>> 24;
  const b = (high >> 16) & 127;
  const c = (high >> 8) & 127;
  const d = high & 127;
  const e = low >>> 24;
  switch (count) {
    case 1:
      return chars(a);
    case 2:
      return chars(a, b);
    case 3:
      return chars(a, b, c);
    case 4:
      return chars(a, b, c, d);
    case 5:
      return chars(a, b, c, d, e);
    case 6:
      return chars(a, b, c, d, e, (low >> 16) & 127);
    case 7:
      return chars(a, b, c, d, e, (low >> 16) & 127, (low >> 8) & 127);
    default:
      return chars(a, b, c, d, e, (low >> 16) & 127, (low >> 8) & 127, low & 127);
  }
}

function longText(view: DataView, at: number, shift: number, count: number): string | undefined {
  const copy =
    count + 4 > SCRATCH
      ? new DataView(new ArrayBuffer(count + 4))
      : (scratch ??= new DataView(new ArrayBuffer(SCRATCH)));
  const whole = count & ~3;
  let seen = 0;
  for (let i = 0, word = view.getInt32(at); i < whole && (seen & HIGH_BITS) === 0; i += 4) {
    const next = view.getInt32(at + i + 4);
    const shifted = (word << shift) | ((next >>> 1) >>> (31 - shift));
    copy.setInt32(i, shifted);
    seen |= shifted;
    word = next;
  }
  const last = wordAt(view, at + whole, shift) & ~(-1 >>> (8 * (count - whole)));
  if (((seen | last) & HIGH_BITS) !== 0) return undefined;
  copy.setInt32(whole, last);
  return (decoder ??= new TextDecoder()).decode(new Uint8Array(copy.buffer, 0, count));
}

/** The `count` octets at a bit position as text, if all are ASCII. Reads up to 9 bytes past them. */
export function asciiText(view: DataView, position: number, count: number): string | undefined {
  const at = position >>> 3;
  const shift = position & 7;
  if (count > SHORT) return longText(view, at, shift, count);
  let text = '';
  for (let i = 0; i < count; i += 8) {
    const next = piece(
      wordAt(view, at + i, shift),
      wordAt(view, at + i + 4, shift),
      Math.min(8, count - i),
    );
    if (next === undefined) return undefined;
    text += next;
  }
  return text;
}
