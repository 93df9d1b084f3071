import type { CallIdentifier } from '../messages.js';

const codes: number[] = /* @__PURE__ */ new Array<number>(32).fill(0);
const digit = (nibble: number): number => nibble + (nibble < 10 ? 48 : 87);

/** 16 bytes in hex, as one flat string: these are kept, and `toHex` would keep a rope of 16 pieces. */
export function guidText(guid: Uint8Array): string {
  for (let i = 0; i < 16; i++) {
    codes[2 * i] = digit(guid[i]! >> 4);
    codes[2 * i + 1] = digit(guid[i]! & 15);
  }
  return String.fromCharCode(...codes);
}

/** Version 1 has no call identifier, and some later endpoints leave it zero. */
export function callIdOf(fields: {
  callIdentifier?: CallIdentifier;
  conferenceID: Uint8Array;
}): string {
  const guid = fields.callIdentifier?.guid;
  return guidText(guid?.some(Boolean) ? guid : fields.conferenceID);
}
