import { invalid, octets } from '../octets.js';
import { portableCrypto, type SrtpCrypto } from './crypto.js';

/** A crypto suite, by its name in SDP (RFC 4568, RFC 6188, RFC 7714). */
export type SrtpSuite =
  | 'AES_CM_128_HMAC_SHA1_80'
  | 'AES_CM_128_HMAC_SHA1_32'
  | 'AES_256_CM_HMAC_SHA1_80'
  | 'AES_256_CM_HMAC_SHA1_32'
  | 'AEAD_AES_128_GCM'
  | 'AEAD_AES_256_GCM';

/** The sizes, in bytes, of each suite's master key, master salt and SRTP tag. */
export const srtpSuites: Readonly<
  Record<SrtpSuite, { readonly key: number; readonly salt: number; readonly tag: number }>
> = {
  AES_CM_128_HMAC_SHA1_80: { key: 16, salt: 14, tag: 10 },
  AES_CM_128_HMAC_SHA1_32: { key: 16, salt: 14, tag: 4 },
  AES_256_CM_HMAC_SHA1_80: { key: 32, salt: 14, tag: 10 },
  AES_256_CM_HMAC_SHA1_32: { key: 32, salt: 14, tag: 4 },
  AEAD_AES_128_GCM: { key: 16, salt: 12, tag: 16 },
  AEAD_AES_256_GCM: { key: 32, salt: 12, tag: 16 },
};

/** The keys of one direction. */
export interface SrtpKeys {
  readonly suite: SrtpSuite;
  /** The master key and then the master salt, as in SDP's `inline:`. */
  readonly keyAndSalt: Uint8Array;
  /** The master key identifier that every packet carries, if one was agreed. */
  readonly mki?: Uint8Array | undefined;
  /** Default 10, as RFC 4568 says. FFmpeg uses 4 with the `_32` suites. Not for GCM. */
  readonly rtcpTagLength?: 4 | 10 | undefined;
}

function sizesOf(suite: SrtpSuite): (typeof srtpSuites)[SrtpSuite] {
  if (Object.hasOwn(srtpSuites, suite)) return srtpSuites[suite];
  throw invalid('suite', `one of ${Object.keys(srtpSuites).join(', ')}`, suite);
}

/** A new master key and salt from the platform's cryptographic generator. */
export function generateSrtpKeys(suite: SrtpSuite): SrtpKeys {
  const { key, salt } = sizesOf(suite);
  return { suite, keyAndSalt: crypto.getRandomValues(new Uint8Array(key + salt)) };
}

export interface SessionKeys {
  readonly cipher: Uint8Array;
  readonly authentication: Uint8Array;
  readonly salt: Uint8Array;
}

/** RFC 3711 4.3, with a key derivation rate of 0. */
export function deriveKeys(
  { suite, keyAndSalt }: SrtpKeys,
  kind: 'rtp' | 'rtcp',
  crypto: SrtpCrypto = portableCrypto,
): SessionKeys {
  const { key, salt } = sizesOf(suite);
  if (octets(keyAndSalt, 'keyAndSalt').length !== key + salt) {
    throw invalid('keyAndSalt', `${key + salt} bytes for ${suite}`, keyAndSalt);
  }
  const stream = crypto.keyStream(Uint8Array.from(keyAndSalt.subarray(0, key)));
  const derive = (label: number, length: number): Uint8Array => {
    const iv = new Uint8Array(16);
    iv.set(keyAndSalt.subarray(key));
    iv[7]! ^= kind === 'rtp' ? label : label + 3;
    return Uint8Array.from(stream(iv, length).subarray(0, length));
  };
  return { cipher: derive(0, key), authentication: derive(1, 20), salt: derive(2, salt) };
}
