import { cbc } from '@noble/ciphers/aes';
import type { Environment } from '@x/call';
import { randomBytes } from '../secrets.js';

const BLOCK = 16;
const ZERO_IV = /* @__PURE__ */ new Uint8Array(BLOCK);

/** The call numbers stay readable: both of a full frame's, and a mini frame's one. */
const clearLength = (datagram: Uint8Array): number => (datagram[0]! & 0x80 ? 4 : 2);

/**
 * AES-128 in CBC mode over each frame (RFC 5456 7.4). It hides frames, and does not authenticate them.
 *
 *     | call numbers | 16 random bytes, the last 4 bits being N | N bytes | the rest of the frame |
 */
export class FrameCipher {
  readonly #key: Uint8Array;
  readonly #environment: Environment;

  constructor(key: Uint8Array, environment: Environment) {
    this.#key = key;
    this.#environment = environment;
  }

  encrypt(frame: Uint8Array): Uint8Array {
    const clear = clearLength(frame);
    const extra = (clear - frame.length) & (BLOCK - 1);
    const plain = new Uint8Array(BLOCK + extra + frame.length - clear);
    plain.set(randomBytes(this.#environment, BLOCK));
    plain[BLOCK - 1] = (plain[BLOCK - 1]! & 0xf0) | extra;
    plain.set(frame.subarray(clear), BLOCK + extra);
    const datagram = new Uint8Array(clear + plain.length);
    datagram.set(frame.subarray(0, clear));
    datagram.set(this.#aes().encrypt(plain), clear);
    return datagram;
  }

  /** Gives nothing for a datagram whose length shows that it is not encrypted. */
  decrypt(datagram: Uint8Array): Uint8Array | undefined {
    const clear = clearLength(datagram);
    const length = datagram.length - clear;
    if (length < 2 * BLOCK || length % BLOCK !== 0) return undefined;
    const plain = this.#aes().decrypt(datagram.subarray(clear));
    const frame = plain.subarray(BLOCK + (plain[BLOCK - 1]! & 0x0f) - clear);
    frame.set(datagram.subarray(0, clear));
    return frame.length < (clear === 4 ? 12 : 4) ? undefined : frame;
  }

  #aes(): ReturnType<typeof cbc> {
    return cbc(this.#key, ZERO_IV, { disablePadding: true });
  }
}
