// The XML signatures of ISO 15118-2: ECDSA with P-256 and SHA-256, over EXI fragments.
import { CodecError, describeValue, toHex } from '@x/bitstream';
import { iso2, type Iso2Message } from './codec.js';
import { signatureFragments, xmldsig, type SignedElement } from './fragments.js';

type Key = Parameters<typeof crypto.subtle.sign>[1];

const CANONICAL_EXI = 'http://www.w3.org/TR/canonical-exi/';
const ECDSA_SHA256 = 'http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256';
const SHA256 = 'http://www.w3.org/2001/04/xmlenc#sha256';
const ECDSA = { name: 'ECDSA', hash: 'SHA-256' };
const SIGNATURE = 'Header.Signature';

/** Web Crypto takes no view of a shared buffer. */
const copy = (bytes: Uint8Array): Uint8Array<ArrayBuffer> => new Uint8Array(bytes);

const digestOf = async ({ fragment }: SignedElement): Promise<Uint8Array> =>
  new Uint8Array(await crypto.subtle.digest('SHA-256', copy(fragment)));

/** A message that decodes may still lack any element. */
const partOf = <T>(value: T | null | undefined): Partial<T> => value ?? {};

function refuse(
  path: string,
  expected: string,
  found: string,
  code: CodecError['code'] = 'constraint',
): never {
  throw new CodecError(code, { path, expected, found });
}

/** Two elements of one `Id` would let a signature for one be taken for the other's. */
function elementWith(elements: readonly SignedElement[], id: string, path: string): SignedElement {
  const found = elements.filter((element) => element.id === id);
  return found.length === 1
    ? found[0]!
    : refuse(path, `one element with the Id ${describeValue(id)}`, String(found.length));
}

/**
 * A copy of `message` whose header has a signature over the elements with these `ids`.
 * Default: each element of the body that has an `Id` and is not inside another such.
 */
export async function signMessage(
  message: Iso2Message,
  privateKey: Key,
  ids?: readonly string[],
): Promise<Iso2Message> {
  const { elements } = signatureFragments(iso2.encode(message));
  const outermost = elements.filter(
    ({ path }) => !elements.some((other) => path.startsWith(`${other.path}/`)),
  );
  const signed = (ids ?? outermost.map(({ id }) => id)).map((id) =>
    elementWith(elements, id, 'Body'),
  );
  if (signed.length === 0) refuse('Body', 'an element with an Id to sign', 'none', 'invalid-value');
  const SignedInfo = {
    CanonicalizationMethod: { Algorithm: CANONICAL_EXI },
    SignatureMethod: { Algorithm: ECDSA_SHA256 },
    Reference: await Promise.all(
      signed.map(async (element) => ({
        URI: `#${element.id}`,
        Transforms: { Transform: [{ Algorithm: CANONICAL_EXI }] },
        DigestMethod: { Algorithm: SHA256 },
        DigestValue: await digestOf(element),
      })),
    ),
  };
  const encoder = xmldsig.events({ fragment: true }).createEncoder();
  xmldsig.events().decode(xmldsig.encode(SignedInfo), encoder);
  const $value = new Uint8Array(await crypto.subtle.sign(ECDSA, privateKey, copy(encoder.end())));
  return {
    ...message,
    Header: { ...message.Header, Signature: { SignedInfo, SignatureValue: { $value } } },
  };
}

async function importPoint(point: Uint8Array): Promise<Key> {
  try {
    return await crypto.subtle.importKey(
      'raw',
      copy(point),
      { name: 'ECDSA', namedCurve: 'P-256' },
      false,
      ['verify'],
    );
  } catch (cause) {
    throw new CodecError('invalid-value', {
      expected: 'a P-256 point as the public key',
      found: describeValue(point),
      cause,
    });
  }
}

/**
 * Checks the signature of a message as it was received, and gives the elements that it covers.
 * Anything else throws a `CodecError` that says what failed. The key is a `CryptoKey` or a raw
 * P-256 point; whether its certificate deserves trust is for the caller to decide.
 */
export async function verifyMessage(
  message: Uint8Array,
  publicKey: Key | Uint8Array,
): Promise<SignedElement[]> {
  const { SignedInfo, SignatureValue } = partOf(partOf(iso2.decode(message).Header).Signature);
  const { signedInfo, elements } = signatureFragments(message);
  const value = SignatureValue?.$value;
  const { SignatureMethod, Reference = [] } = partOf(SignedInfo);
  if (!signedInfo || !(value instanceof Uint8Array) || Reference.length === 0) {
    refuse(SIGNATURE, 'a signature with a value and a reference', 'none');
  }
  if (SignatureMethod?.Algorithm !== ECDSA_SHA256) {
    refuse(
      `${SIGNATURE}.SignedInfo.SignatureMethod`,
      ECDSA_SHA256,
      describeValue(SignatureMethod?.Algorithm),
      'unsupported',
    );
  }
  const key = publicKey instanceof Uint8Array ? await importPoint(publicKey) : publicKey;
  if (!(await crypto.subtle.verify(ECDSA, key, copy(value), copy(signedInfo)))) {
    refuse(`${SIGNATURE}.SignatureValue`, 'a signature of SignedInfo by this key', 'another');
  }
  const covered: SignedElement[] = [];
  for (const [i, reference] of Reference.entries()) {
    const { URI = '', DigestMethod, DigestValue } = partOf(reference);
    const path = `${SIGNATURE}.SignedInfo.Reference[${i}]`;
    if (DigestMethod?.Algorithm !== SHA256)
      refuse(`${path}.DigestMethod`, SHA256, describeValue(DigestMethod?.Algorithm), 'unsupported');
    const element = elementWith(elements, URI.replace(/^#/, ''), path);
    const digest = toHex(await digestOf(element));
    const given = DigestValue instanceof Uint8Array ? toHex(DigestValue) : 'none';
    if (given !== digest)
      refuse(`${path}.DigestValue`, `the digest of ${element.path}, ${digest}`, given);
    covered.push(element);
  }
  return covered;
}
