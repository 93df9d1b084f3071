/**
 * Copies `size` bytes that start at bit `position` of `source`, which must go on for a byte more.
 * Long runs go four bytes at a time, which repays the view that this needs from about 64.
 */
export function shiftBytes(
  source: DataView,
  position: number,
  target: Uint8Array,
  to: number,
  size: number,
): void {
  const from = position >>> 3;
  const shift = position & 7;
  let i = 0;
  if (size > 64) {
    const words = new DataView(target.buffer, target.byteOffset + to, size);
    for (; i + 4 <= size; i += 4) {
      words.setInt32(
        i,
        (source.getInt32(from + i) << shift) | (source.getUint8(from + i + 4) >>> (8 - shift)),
      );
    }
  }
  for (; i < size; i++) target[to + i] = source.getUint16(from + i) >>> (8 - shift);
}
