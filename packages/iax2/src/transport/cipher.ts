import { unsafe as aes } from '@noble/ciphers/aes';
import type { Environment } from '@x/call';
import { randomBytes } from '../secrets.js';
import { writeUnsigned } from '../wire/octets.js';

const BLOCK = 16;

/** The call numbers stay readable: both of a full frame's, and a mini frame's one. */
const clearLength = (datagram: Uint8Array): number => (datagram[0]! & 0x80 ? 4 : 2);

type Block = ReturnType<typeof aes.encrypt>;

const ZEROS: Block = { s0: 0, s1: 0, s2: 0, s3: 0 };

const wordAt = (bytes: Uint8Array, at: number): number =>
  bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);

function readBlock(bytes: Uint8Array, at: number): Block {
  return {
    s0: wordAt(bytes, at),
    s1: wordAt(bytes, at + 4),
    s2: wordAt(bytes, at + 8),
    s3: wordAt(bytes, at + 12),
  };
}

/** Writes the XOR of two blocks. */
function writeBlock(bytes: Uint8Array, at: number, a: Block, b: Block): void {
  for (let i = 0; i < 4; i++) {
    bytes[at + i] = (a.s0 ^ b.s0) >>> (8 * i);
    bytes[at + i + 4] = (a.s1 ^ b.s1) >>> (8 * i);
    bytes[at + i + 8] = (a.s2 ^ b.s2) >>> (8 * i);
    bytes[at + i + 12] = (a.s3 ^ b.s3) >>> (8 * i);
  }
}

/**
 * AES-128 in CBC mode over each frame (RFC 5456 7.4). It hides frames, and does not authenticate them.
 * The blocks are chained here, because the library's own CBC expands the key anew for each frame.
 *
 *     | call numbers | a nonce of 16 bytes, the last 4 bits being N | N bytes | the rest of the frame |
 */
export class FrameCipher {
  readonly #encryptionKey: Uint32Array;
  readonly #decryptionKey: Uint32Array;
  /** Random, but for a count of frames. Encrypted, it is the IV of the rest (SP 800-38A appendix C). */
  readonly #nonce: Uint8Array;
  #count = 0;

  constructor(key: Uint8Array, environment: Environment) {
    this.#encryptionKey = aes.expandKeyLE(key);
    this.#decryptionKey = aes.expandKeyDecLE(key);
    this.#nonce = randomBytes(environment, BLOCK);
  }

  encrypt(frame: Uint8Array): Uint8Array {
    const clear = clearLength(frame);
    const extra = (clear - frame.length) & (BLOCK - 1);
    const datagram = new Uint8Array(BLOCK + extra + frame.length);
    datagram.set(frame, BLOCK + extra);
    datagram.copyWithin(0, BLOCK + extra, BLOCK + extra + clear);
    datagram.set(this.#nonce, clear);
    writeUnsigned(datagram, clear, 4, this.#count++);
    datagram[clear + BLOCK - 1] = (this.#nonce[BLOCK - 1]! & 0xf0) | extra;
    for (let at = clear, last = ZEROS; at < datagram.length; at += BLOCK) {
      const { s0, s1, s2, s3 } = readBlock(datagram, at);
      last = aes.encrypt(
        this.#encryptionKey,
        s0 ^ last.s0,
        s1 ^ last.s1,
        s2 ^ last.s2,
        s3 ^ last.s3,
      );
      writeBlock(datagram, at, last, ZEROS);
    }
    return datagram;
  }

  /** Gives nothing for a datagram whose length shows that it is not encrypted. */
  decrypt(datagram: Uint8Array): Uint8Array | undefined {
    const clear = clearLength(datagram);
    const length = datagram.length - clear;
    if (length < 2 * BLOCK || length % BLOCK !== 0) return undefined;
    const plain = new Uint8Array(length);
    for (let at = 0, last = ZEROS; at < length; at += BLOCK) {
      const block = readBlock(datagram, clear + at);
      writeBlock(
        plain,
        at,
        aes.decrypt(this.#decryptionKey, block.s0, block.s1, block.s2, block.s3),
        last,
      );
      last = block;
    }
    const frame = plain.subarray(BLOCK + (plain[BLOCK - 1]! & 0x0f) - clear);
    for (let i = 0; i < clear; i++) frame[i] = datagram[i]!;
    return frame.length < (clear === 4 ? 12 : 4) ? undefined : frame;
  }
}
