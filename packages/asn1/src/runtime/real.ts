import { CodecError, decodeWindows1252 } from '@x/bitstream';
import { integerFromBytes, integerSize, integerToBytes } from './integer.js';

const SPECIAL = [Infinity, -Infinity, NaN, -0];

/** In two steps, since the power alone may be out of range where the product is not. */
export function scaleByPowerOfTwo(value: number, exponent: number): number {
  const half = Math.trunc(exponent / 2);
  return value === 0 ? value : value * 2 ** half * 2 ** (exponent - half);
}

const malformed = (found: string): CodecError =>
  new CodecError('malformed', { expected: 'the contents of a REAL', found });

function finite(value: number): number {
  if (Number.isFinite(value)) return value;
  throw new CodecError('unsupported', {
    expected: 'a REAL that a double can hold',
    found: 'a larger one',
  });
}

/** X.690 8.5.7. */
function binaryReal(bytes: Uint8Array): number {
  const first = bytes[0]!;
  const bitsPerDigit = [1, 3, 4][(first >>> 4) & 3];
  if (bitsPerDigit === undefined) throw malformed('a reserved base');
  const start = (first & 3) === 3 ? 2 : 1;
  const end = start + ((first & 3) === 3 ? (bytes[1] ?? 0) : (first & 3) + 1);
  if (end === start || end >= bytes.length) throw malformed('no exponent or no mantissa');
  let from = end;
  while (from < bytes.length - 1 && bytes[from] === 0) from++;
  // Octets beyond the sixteenth can only tip the rounding.
  const mantissa = Uint8Array.from(bytes.subarray(from, from + 16));
  const dropped = bytes.subarray(from + 16);
  if (dropped.some((byte) => byte !== 0)) mantissa[15]! |= 1;
  const exponent = Number(integerFromBytes(bytes.subarray(start, end), true)) * bitsPerDigit;
  const shift = Math.max(
    -2000,
    Math.min(2000, exponent + ((first >>> 2) & 3) + dropped.length * 8),
  );
  const value = scaleByPowerOfTwo(Number(integerFromBytes(mantissa, false)), shift);
  return finite(first & 0x40 ? -value : value);
}

/** The contents octets of a REAL in any form of X.690 8.5, rounded to the nearest double. */
export function realFromBytes(bytes: Uint8Array): number {
  const first = bytes[0];
  if (first === undefined) return 0;
  if (first & 0x80) return binaryReal(bytes);
  if (first & 0x40) {
    const special = bytes.length === 1 ? SPECIAL[first - 0x40] : undefined;
    if (special === undefined) throw malformed('a reserved special value');
    return special;
  }
  const text = decodeWindows1252(bytes.subarray(1)).replace(',', '.');
  if (first < 1 || first > 3 || !/^ *[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?$/.test(text)) {
    throw malformed('no decimal number of ISO 6093');
  }
  return finite(Number(text));
}

/** A finite value other than zero as an odd mantissa and a power of two, without the sign. */
export function splitReal(value: number): [mantissa: number, exponent: number] {
  const view = new DataView(new ArrayBuffer(8));
  view.setFloat64(0, Math.abs(value));
  const biased = view.getUint16(0) >>> 4;
  let mantissa =
    ((view.getUint32(0) & 0xfffff) + (biased > 0 ? 0x100000 : 0)) * 2 ** 32 + view.getUint32(4);
  let exponent = Math.max(biased, 1) - 1075;
  for (; mantissa % 2 === 0; mantissa /= 2) exponent++;
  return [mantissa, exponent];
}

/** The canonical contents octets (X.690 11.3): in base 2, or with `decimal` in base 10. */
export function realToBytes(value: number, decimal: boolean): Uint8Array {
  const special = SPECIAL.findIndex((candidate) => Object.is(candidate, value));
  if (special >= 0) return Uint8Array.of(0x40 + special);
  if (value === 0) return new Uint8Array(0);
  if (decimal) {
    const [, whole, fraction = '', power] = /^(-?\d)(?:\.(\d+))?e(.*)$/.exec(
      value.toExponential(),
    )!;
    const exponent = Number(power) - fraction.length;
    return new TextEncoder().encode(
      `\x03${whole!}${fraction}.E${exponent === 0 ? '+0' : exponent}`,
    );
  }
  const [mantissa, exponent] = splitReal(value);
  const size = integerSize(exponent, true);
  return Uint8Array.of(
    (value < 0 ? 0xc0 : 0x80) | (size - 1),
    ...integerToBytes(exponent, size),
    ...integerToBytes(mantissa, integerSize(mantissa, false)),
  );
}
