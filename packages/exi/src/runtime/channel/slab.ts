const SLAB = 16384;

let slab: ArrayBuffer | undefined;
let used = SLAB;

/**
 * Zeroed bytes that nothing else uses. V8 keeps up to 64 bytes on its heap; a larger array of its
 * own costs about ten times as much as a view of a shared buffer.
 */
export function allocate(size: number): Uint8Array {
  if (size <= 64 || size > SLAB / 4) return new Uint8Array(size);
  if (used + size > SLAB || slab?.byteLength !== SLAB) {
    slab = new ArrayBuffer(SLAB);
    used = 0;
  }
  const bytes = new Uint8Array(slab, used, size);
  used += (size + 7) & ~7;
  return bytes;
}
