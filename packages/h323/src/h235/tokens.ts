import { md5 } from '@noble/hashes/legacy';
import { concatBytes, utf8ToBytes } from '@noble/hashes/utils';
import { toHex } from '@x/bitstream';
import { aliasText, toAlias } from '../alias.js';
import { ClearToken, type CryptoH323Token, type GatekeeperRequest } from '../messages.js';
import { HASH_LENGTH, PLACEHOLDER, sameBytes, type Secret } from './secret.js';

/** The strongest first. */
export const MECHANISMS = ['h235.1', 'md5', 'cat'] as const;

/** A way to prove a password. Only `h235.1` also proves that the message was not altered. */
export type Mechanism = (typeof MECHANISMS)[number];

/** The two fields that most RAS and call signalling messages have. */
export interface Tokens {
  tokens?: ClearToken[];
  cryptoTokens?: CryptoH323Token[];
}

const OID_A = '0.0.8.235.0.2.1';
const OID_T = '0.0.8.235.0.2.5';
const OID_U = '0.0.8.235.0.2.6';
const OID_MD5 = '1.2.840.113549.2.5';
const OID_CAT = '1.2.840.113548.10.1.2.1';

/** The sixth arc is the version of H.235, which may be any. */
const unversioned = (oid: string): string => oid.replace(/^(0\.0\.8\.235\.0)\.\d+/, '$1.2');

type Mode = NonNullable<GatekeeperRequest['authenticationCapability']>[number];

/** How discovery names each mechanism. */
export const OFFERS: Readonly<Record<Mechanism, { mode: Mode; algorithm: string }>> = {
  'h235.1': { mode: { pwdHash: null }, algorithm: OID_U },
  md5: { mode: { pwdHash: null }, algorithm: OID_MD5 },
  cat: { mode: { authenticationBES: { radius: null } }, algorithm: OID_CAT },
};

export const mechanismOf = (algorithm: string): Mechanism | undefined =>
  MECHANISMS.find((name) => OFFERS[name].algorithm === unversioned(algorithm));

/** The hash of a ClearToken that is never sent. Cisco, and so everyone, ends its strings in NUL. */
function md5Hash(user: string, password: string, timeStamp: number, end: string): Uint8Array {
  const generalID = (user + end).slice(0, 128);
  const token = { tokenOID: '0.0', timeStamp, generalID, password: (password + end).slice(0, 128) };
  return md5(ClearToken.encode(token));
}

/** CHAP's response (RFC 1994 4.1), with the time as the challenge. */
function catHash(random: number, password: string, time: number): Uint8Array {
  const challenge = Uint8Array.of(time >>> 24, time >>> 16, time >>> 8, time);
  return md5(concatBytes(Uint8Array.of(random), utf8ToBytes(password), challenge));
}

export interface Signature {
  readonly secret: Secret;
  readonly mechanisms: readonly Mechanism[];
  /** Whose password it is. */
  readonly user: string;
  /** For H.235.1: an endpoint's identifier once it has one. Default: `user`. */
  readonly sender?: string | undefined;
  readonly recipient?: string | undefined;
  /** In milliseconds. */
  readonly now: number;
  /** Rises with each message, and is below 2 ** 31. */
  readonly count: number;
}

/** Adds a token for each mechanism. For H.235.1, `secret.seal` must follow the encoding. */
export function addTokens(body: Tokens, signature: Signature): void {
  const { secret, mechanisms, user, sender = user, recipient, count } = signature;
  const timeStamp = Math.floor(signature.now / 1000);
  const made: CryptoH323Token[] = [];
  if (mechanisms.includes('h235.1')) {
    const hashedVals: ClearToken = { tokenOID: OID_T, timeStamp, random: count, sendersID: sender };
    if (recipient) hashedVals.generalID = recipient;
    const hash = { bytes: PLACEHOLDER, length: 8 * HASH_LENGTH };
    const token = { algorithmOID: OID_U, paramS: {}, hash };
    made.push({ nestedcryptoToken: { cryptoHashedToken: { tokenOID: OID_A, hashedVals, token } } });
  }
  if (mechanisms.includes('md5')) {
    const hash = { bytes: md5Hash(user, secret.password, timeStamp, '\0'), length: 128 };
    const token = { algorithmOID: OID_MD5, paramS: {}, hash };
    made.push({ cryptoEPPwdHash: { alias: toAlias(user), timeStamp, token } });
  }
  if (made.length > 0) body.cryptoTokens = [...(body.cryptoTokens ?? []), ...made];
  if (mechanisms.includes('cat')) {
    const random = count & 255;
    const challenge = catHash(random, secret.password, timeStamp);
    const token = { tokenOID: OID_CAT, timeStamp, challenge, random, generalID: user };
    body.tokens = [...(body.tokens ?? []), token];
  }
}

/** What one received token says. */
export interface Claim {
  readonly mechanism: Mechanism;
  readonly sender: string | undefined;
  readonly recipient?: string | undefined;
  /** In seconds. */
  readonly time: number;
  /** The hash in hex, which tells this token from any other. */
  readonly id: string;
  /** `bytes` are the whole message as it came. */
  matches(secret: Secret, bytes: Uint8Array): boolean;
}

const untilNul = (text: string | undefined): string | undefined => text?.split('\0', 1)[0];

function hmacClaim({ nestedcryptoToken }: CryptoH323Token): Claim | undefined {
  const hashed = nestedcryptoToken?.cryptoHashedToken;
  if (!hashed || unversioned(hashed.tokenOID) !== OID_A) return undefined;
  const { sendersID, generalID, timeStamp = 0 } = hashed.hashedVals;
  const { algorithmOID, hash } = hashed.token;
  if (unversioned(algorithmOID) !== OID_U) return undefined;
  return {
    mechanism: 'h235.1',
    sender: untilNul(sendersID),
    recipient: untilNul(generalID),
    time: timeStamp,
    id: toHex(hash.bytes),
    matches: (secret, bytes) => secret.verifies(bytes, hash.bytes),
  };
}

function md5Claim({ cryptoEPPwdHash, cryptoGKPwdHash }: CryptoH323Token): Claim | undefined {
  const { token, timeStamp = 0 } = cryptoEPPwdHash ?? cryptoGKPwdHash ?? {};
  const sender = cryptoEPPwdHash
    ? aliasText(cryptoEPPwdHash.alias)
    : untilNul(cryptoGKPwdHash?.gatekeeperId);
  if (token?.algorithmOID !== OID_MD5 || !sender) return undefined;
  if (!(timeStamp >= 1 && timeStamp < 2 ** 32)) return undefined;
  const { bytes } = token.hash;
  return {
    mechanism: 'md5',
    sender,
    time: timeStamp,
    id: toHex(bytes),
    matches: ({ password }) =>
      ['\0', ''].some((end) => sameBytes(md5Hash(sender, password, timeStamp, end), bytes)),
  };
}

function catClaim(token: ClearToken): Claim | undefined {
  const { tokenOID, generalID, timeStamp, random, challenge } = token;
  if (tokenOID !== OID_CAT || !timeStamp || typeof random !== 'number' || !challenge) {
    return undefined;
  }
  return {
    mechanism: 'cat',
    sender: untilNul(generalID),
    time: timeStamp,
    id: toHex(challenge),
    matches: ({ password }) => sameBytes(catHash(random, password, timeStamp), challenge),
  };
}

/** More would let one datagram try many passwords. */
const MAX_CLAIMS = 4;

/** A message's password tokens, the strongest first. */
export function claimsOf({ tokens = [], cryptoTokens = [] }: Tokens): Claim[] {
  return [...cryptoTokens.map(hmacClaim), ...cryptoTokens.map(md5Claim), ...tokens.map(catClaim)]
    .filter((claim) => claim !== undefined)
    .slice(0, MAX_CLAIMS);
}

/** The tokens that are not a password's, and so are for passing on: access tokens, for one. */
export function otherTokens(body: Tokens): Tokens {
  const tokens = body.tokens?.filter((token) => !catClaim(token));
  const cryptoTokens = body.cryptoTokens?.filter((token) => !hmacClaim(token) && !md5Claim(token));
  return { ...(tokens?.length && { tokens }), ...(cryptoTokens?.length && { cryptoTokens }) };
}
