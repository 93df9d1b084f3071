import { fromHex, toHex } from '@x/bitstream';
import type { Integer } from '../model.js';

/** The form that values have: a `number` when that is exact. */
export function narrow(value: bigint): Integer {
  return value >= -9007199254740991n && value <= 9007199254740991n ? Number(value) : value;
}

/** An exact sum. */
export function addIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a + b)) return a + b;
  return narrow(BigInt(a) + BigInt(b));
}

/** Big-endian octets, as two's complement when `signed`. */
export function integerFromBytes(bytes: Uint8Array, signed: boolean): Integer {
  const value = BigInt(`0x0${toHex(bytes)}`);
  return narrow(signed ? BigInt.asIntN(bytes.length * 8, value) : value);
}

/** The fewest octets that hold a value, and at least one. */
export function integerSize(value: Integer, signed: boolean): number {
  if (typeof value === 'number') {
    let size = 1;
    for (let limit = signed ? 128 : 256; value >= limit || value < -limit; limit *= 256) size++;
    return size;
  }
  const hex = (value < 0n ? ~value : value).toString(16);
  return (hex.length + (signed && hex[0]! >= '8' ? 2 : 1)) >>> 1;
}

/** Big-endian two's complement in `size` octets. */
export function integerToBytes(value: Integer, size: number): Uint8Array {
  return fromHex(
    BigInt.asUintN(size * 8, BigInt(value))
      .toString(16)
      .padStart(size * 2, '0'),
  );
}
