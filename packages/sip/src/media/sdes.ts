import { srtpSuites, type SrtpKeys, type SrtpSuite } from '@x/rtp';
import type { MediaAttributes } from 'sdp-transform';

type Attribute = NonNullable<MediaAttributes['crypto']>[number];

/** One `a=crypto` (RFC 4568): the keys with which its writer sends. */
export interface Crypto {
  readonly tag: number;
  readonly keys: SrtpKeys;
}

const INLINE = /^inline:([A-Za-z\d+/]+)={0,2}(?:\|(?:2\^)?\d+)?(?:\|(\d{1,38}):(\d{1,3}))?$/;
const MAX_MKI = 128;

function mkiOf(value: bigint, length: number): Uint8Array {
  return Uint8Array.from({ length }, (_, i) =>
    Number((value >> BigInt(8 * (length - 1 - i))) & 255n),
  );
}

/** Gives nothing for a suite, a list of keys or a mandatory parameter that is not implemented. */
export function readCrypto({ id, suite, config, sessionConfig }: Attribute): Crypto | undefined {
  const [, base64, mki, mkiLength] = INLINE.exec(config) ?? [];
  const harmless = sessionConfig === undefined || /^(-|WSH=|KDR=0$|$)/.test(sessionConfig);
  if (!base64 || base64.length % 4 === 1 || !harmless || !Object.hasOwn(srtpSuites, suite))
    return undefined;
  const keyAndSalt = Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0));
  const { key, salt } = srtpSuites[suite as SrtpSuite];
  const length = Number(mkiLength ?? 1);
  if (keyAndSalt.length !== key + salt || length < 1 || length > MAX_MKI || !Number.isInteger(id))
    return undefined;
  return {
    tag: id,
    keys: {
      suite: suite as SrtpSuite,
      keyAndSalt,
      mki: mki ? mkiOf(BigInt(mki), length) : undefined,
    },
  };
}

export const writeCrypto = ({ tag, keys }: Crypto): Attribute => ({
  id: tag,
  suite: keys.suite,
  config: `inline:${btoa(String.fromCharCode(...keys.keyAndSalt))}`,
});
