import { fromHex, toHex } from '@x/bitstream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ChannelReader, ChannelWriter, CharacterSet } from '../src/index.js';

const abc = new CharacterSet('cab');

// Worked out from section 7.1.
test.each<[string, unknown, (w: ChannelWriter, v: never) => void, (r: ChannelReader) => unknown]>([
  ['ac02', 300, (w, v) => w.writeUnsigned(v), (r) => r.readUnsigned()],
  ['80808080808080808002', 2n ** 64n, (w, v) => w.writeUnsigned(v), (r) => r.readUnsigned()],
  ['8000', -1, (w, v) => w.writeInteger(v), (r) => r.readInteger()],
  ['861900', '-12.05', (w, v) => w.writeDecimal(v), (r) => r.readDecimal()],
  ['07c000', { mantissa: 15, exponent: -1 }, (w, v) => w.writeFloat(v), (r) => r.readFloat()],
  ['026180ec07', 'a😀', (w, v) => w.writeString(v), (r) => r.readString()],
  ['038de0', 'cax', (w, v) => w.writeString(v, abc), (r) => r.readString(abc)],
  ['0c176e00', '2024-02-29Z', (w, v) => w.writeDateTime(v, 'date'), (r) => r.readDateTime('date')],
  ['020102', Uint8Array.of(1, 2), (w, v) => w.writeBinary(v), (r) => r.readBinary()],
  [
    '0280',
    [true, false],
    (w, v) => w.writeList<boolean>(v, (b) => w.writeBoolean(b)),
    (r) => r.readList(() => r.readBoolean()),
  ],
  [
    '80',
    'c',
    (w, v) => w.writeEnumeration(v, ['a', 'b', 'c']),
    (r) => r.readEnumeration(['a', 'b', 'c']),
  ],
])('%s is %s', (hex, value, write, read) => {
  const writer = new ChannelWriter();
  write(writer, value as never);
  expect(toHex(writer.finish())).toBe(hex);
  expect(read(new ChannelReader(fromHex(hex)))).toEqual(value);
});

test('a byte-aligned n-bit integer has its low byte first', () => {
  const writer = new ChannelWriter({ byteAligned: true });
  writer.writeBits(0x1234, 13);
  expect(toHex(writer.finish())).toBe('3412');
});

test('values come back at any bit position and alignment', () => {
  const text = fc.oneof(fc.string({ maxLength: 100, size: 'max' }), fc.string({ unit: 'binary' }));
  fc.assert(
    fc.property(
      fc.boolean(),
      fc.integer({ min: 0, max: 53 }),
      fc.bigInt(),
      text,
      (byteAligned, width, integer, string) => {
        const writer = new ChannelWriter({ byteAligned });
        writer.writeBits(2 ** width - 1, width);
        writer.writeString(string);
        writer.writeInteger(integer);
        const reader = new ChannelReader(writer.finish(), { byteAligned });
        expect([reader.readBits(width), reader.readString(), BigInt(reader.readInteger())]).toEqual(
          [2 ** width - 1, string, integer],
        );
      },
    ),
    { seed: 1, numRuns: 1000 },
  );
});

test('false lengths and endless integers are refused before any work', () => {
  expect(() => new ChannelReader(fromHex('ffff0300')).readBinary()).toThrow(/end of the stream/);
  expect(() => new ChannelReader(fromHex('ffffffff7f')).readString()).toThrow(/maxLength/);
  expect(() => new ChannelReader(fromHex('ffffffff7f')).readList(() => 0)).toThrow(/maxItems/);
  expect(() => new ChannelReader(new Uint8Array(9000).fill(255)).readUnsigned()).toThrow(
    /maxIntegerBytes/,
  );
  expect(() => new ChannelWriter().writeBits(8, 3)).toThrow(/3 bits/);
});
