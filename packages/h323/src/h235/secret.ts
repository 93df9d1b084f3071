import { hmac } from '@noble/hashes/hmac';
import { sha1 } from '@noble/hashes/legacy';

export const HASH_LENGTH = 12;

/** Stands where the hash will go while a message is encoded (H.235.1 7.3). */
export const PLACEHOLDER: Uint8Array = /* @__PURE__ */ Uint8Array.of(
  ...[0xd7, 0x4b, 0x9e, 0x01, 0xf3, 0xdc, 0x85, 0x2a, 0xde, 0x67, 0xb0, 0x19],
);

/** Takes the same time wherever the two differ. */
export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  let difference = 0;
  for (let i = 0; i < a.length; i++) difference |= a[i]! ^ b[i]!;
  return difference === 0;
}

function positionsOf(pattern: Uint8Array, bytes: Uint8Array): number[] {
  const found: number[] = [];
  for (let at = bytes.indexOf(pattern[0]!); at >= 0; at = bytes.indexOf(pattern[0]!, at + 1)) {
    if (pattern.every((byte, i) => byte === bytes[at + i])) found.push(at);
  }
  return found;
}

/** Each is one more HMAC, so a message full of copies of its hash is not searched to the end. */
const MAX_TRIES = 4;

/** A password, and H.235.1's hash under it: HMAC-SHA1-96 of the message with the hash zeroed. */
export class Secret {
  readonly password: string;
  readonly owner: string;
  #keyed: ReturnType<typeof hmac.create> | undefined;

  constructor(password: string, owner: string = '') {
    this.owner = owner;
    this.password = password;
  }

  /** Overwrites the placeholder in an encoded message, if it has one. */
  seal(bytes: Uint8Array): Uint8Array {
    const at = positionsOf(PLACEHOLDER, bytes).at(-1);
    if (at !== undefined) bytes.set(this.#hash(bytes, at), at);
    return bytes;
  }

  /** Whether `hash`, which is somewhere in `bytes`, is theirs. */
  verifies(bytes: Uint8Array, hash: Uint8Array): boolean {
    if (hash.length !== HASH_LENGTH) return false;
    const positions = positionsOf(hash, bytes).slice(-MAX_TRIES);
    return positions.some((at) => sameBytes(this.#hash(bytes, at), hash));
  }

  #hash(bytes: Uint8Array, at: number): Uint8Array {
    this.#keyed ??= hmac.create(sha1, sha1(this.password));
    const zeroed = new Uint8Array(bytes).fill(0, at, at + HASH_LENGTH);
    return this.#keyed.clone().update(zeroed).digest().subarray(0, HASH_LENGTH);
  }
}
