import { ctr, gcm } from '@noble/ciphers/aes';
import { hmac } from '@noble/hashes/hmac';
import { sha1 } from '@noble/hashes/legacy';

/** The primitives that SRTP needs, each keyed once. `@x/rtp/node` has faster ones. */
export interface SrtpCrypto {
  /** Gives at least `length` bytes of AES counter-mode key stream. The IV ends in two zeros. */
  keyStream(key: Uint8Array): (iv: Uint8Array, length: number) => Uint8Array;
  /** The digest is valid until the next call. */
  hmacSha1(key: Uint8Array): (message: Uint8Array) => Uint8Array;
  /** The 16-byte tag follows the cipher text. `open` gives nothing when it is wrong. */
  gcm(key: Uint8Array): {
    seal(iv: Uint8Array, associated: Uint8Array, plain: Uint8Array): Uint8Array;
    open(iv: Uint8Array, associated: Uint8Array, sealed: Uint8Array): Uint8Array | undefined;
  };
}

export const portableCrypto: SrtpCrypto = {
  keyStream: (key) => (iv, length) => ctr(key, iv).encrypt(new Uint8Array(length)),
  hmacSha1(key) {
    const keyed = hmac.create(sha1, key);
    return (message) => keyed.clone().update(message).digest();
  },
  gcm: (key) => ({
    seal: (iv, associated, plain) => gcm(key, iv, associated).encrypt(plain),
    open(iv, associated, sealed) {
      try {
        return gcm(key, iv, associated).decrypt(sealed);
      } catch {
        return undefined;
      }
    },
  }),
};
