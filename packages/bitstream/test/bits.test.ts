import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  BitReader,
  bitsNeeded,
  BitWriter,
  clearBit,
  createBitString,
  fromHex,
  lastSetBit,
  setBit,
  testBit,
  toHex,
} from '../src/index.js';

const field = fc
  .integer({ min: 0, max: 150 })
  .chain((width) => fc.tuple(fc.constant(width), fc.bigInt(0n, (1n << BigInt(width)) - 1n)));

test('fields of any width come out as their binary digits, and read back', () => {
  fc.assert(
    fc.property(fc.array(field, { maxLength: 30 }), (fields) => {
      const writer = new BitWriter();
      for (const [width, value] of fields) {
        if (width <= 53) writer.writeBits(Number(value), width);
        else writer.writeBigBits(value, width);
      }
      const digits = fields
        .map(([width, value]) => (width ? value.toString(2).padStart(width, '0') : ''))
        .join('');
      const bytes = writer.finish();
      expect([...bytes].map((byte) => byte.toString(2).padStart(8, '0')).join('')).toBe(
        digits.padEnd(bytes.length * 8, '0'),
      );
      const reader = new BitReader(bytes);
      for (const [width, value] of fields) {
        expect(width <= 53 ? BigInt(reader.readBits(width)) : reader.readBigBits(width)).toBe(
          value,
        );
      }
    }),
    { seed: 1 },
  );
});

test('signed and little-endian integers', () => {
  const writer = new BitWriter();
  writer.writeSignedBits(-3, 4);
  writer.writeUint16(0x1234, true);
  writer.writeUint32(0xdeadbeef, true);
  writer.writeSignedBigBits(-(2n ** 67n), 68);
  expect(toHex(writer.finish())).toBe('d3412efbeadde80000000000000000');
  const reader = new BitReader(writer.finish());
  expect([
    reader.readSignedBits(4),
    reader.readUint16(true),
    reader.readUint32(true),
    reader.readSignedBigBits(68),
  ]).toEqual([-3, 0x1234, 0xdeadbeef, -(2n ** 67n)]);
});

describe('a reader', () => {
  test('stays where it is when the input is too short', () => {
    const reader = new BitReader(fromHex('ff'));
    reader.skipBits(3);
    expect(() => reader.readBits(6)).toThrow(
      expect.objectContaining({ code: 'truncated', bitOffset: 3 }),
    );
    expect(() => reader.readBytes(2 ** 40)).toThrow(expect.objectContaining({ code: 'truncated' }));
    expect(reader.readBits(5)).toBe(31);
  });

  test('cannot see past a region, and moves past what the region left unread', () => {
    const reader = new BitReader(fromHex('01020304'));
    const inner = reader.region(24, () => {
      expect(() => reader.region(32, () => 0)).toThrow(/expected 32 more bits, found 24/);
      return reader.region(16, () => reader.readUint8());
    });
    expect([inner, reader.readUint8()]).toEqual([1, 4]);
  });

  test('aligns, returns to a mark and captures what it reads', () => {
    const reader = new BitReader(fromHex('a5f00f'));
    reader.readBit();
    const mark = reader.mark();
    reader.align();
    expect(reader.readUint8()).toBe(0xf0);
    expect(() => reader.expectEnd()).toThrow(expect.objectContaining({ code: 'trailing-data' }));
    reader.reset(mark);
    expect(reader.capture(() => reader.readBits(10))).toEqual({
      value: 0b0100101111,
      bitOffset: 1,
      bits: { bytes: fromHex('4bc0'), length: 10 },
    });
  });
});

describe('a writer', () => {
  test("uses the caller's buffer, whatever is in it, and does not outgrow it", () => {
    const buffer = fromHex('ffffff');
    const writer = new BitWriter(buffer.subarray(0, 2));
    writer.writeBits(1, 9);
    expect(() => writer.writeUint8(0)).toThrow(expect.objectContaining({ code: 'limit' }));
    expect(toHex(buffer)).toBe('0080ff');
  });

  test('puts lengths before nested regions', () => {
    const writer = new BitWriter();
    writer.region(8, () => writer.region(16, () => writer.writeBits(5, 3)));
    expect(toHex(writer.finish())).toBe('030001a0');
  });

  test('forgets what follows a mark', () => {
    const writer = new BitWriter();
    writer.writeBit(true);
    const mark = writer.mark();
    expect(writer.capture(() => writer.writeUint8(255)).bits).toEqual({
      bytes: fromHex('ff'),
      length: 8,
    });
    writer.reset(mark);
    writer.align();
    expect(toHex(writer.finish())).toBe('80');
  });

  test.each([8, -1, 1.5, NaN])('refuses %d in three bits', (value) => {
    expect(() => new BitWriter().writeBits(value, 3)).toThrow(
      expect.objectContaining({ code: 'invalid-value' }),
    );
  });
});

test('a bit string grows when a bit beyond its end is set', () => {
  const bits = createBitString(2, [1]);
  setBit(bits, 9);
  expect([bits, testBit(bits, 1), testBit(bits, 99), lastSetBit(bits)]).toEqual([
    { bytes: fromHex('4040'), length: 10 },
    true,
    false,
    9,
  ]);
  clearBit(bits, 9);
  expect([bits.length, lastSetBit(bits), lastSetBit(createBitString(5))]).toEqual([10, 1, -1]);
});

test.each([
  [0, 0],
  [1, 1],
  [255, 8],
  [256, 9],
  [2 ** 32, 33],
  [2n ** 64n - 1n, 64],
])('%s needs %d bits', (max, bits) => {
  expect(bitsNeeded(max)).toBe(bits);
});
