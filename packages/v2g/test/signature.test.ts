import { KeyObject, verify } from 'node:crypto';
import { expect, test } from 'vitest';
import {
  iso2,
  signatureFragments,
  signMessage,
  verifyMessage,
  type Iso2Message,
} from '../src/iso2.js';

const newKeys = () =>
  crypto.subtle.generateKey({ name: 'ECDSA', namedCurve: 'P-256' }, false, ['sign', 'verify']);
const { privateKey, publicKey } = await newKeys();
const body = (fill: number, Id = 'id1') => ({
  AuthorizationReq: { Id, GenChallenge: new Uint8Array(16).fill(fill) },
});
const message: Iso2Message = { Header: { SessionID: new Uint8Array(8) }, Body: body(1) };
const signed = await signMessage(message, privateKey);

test('a signed message verifies, here and with OpenSSL', async () => {
  const bytes = iso2.encode(signed);
  const point = new Uint8Array(await crypto.subtle.exportKey('raw', publicKey));
  expect(await verifyMessage(bytes, point)).toMatchObject([
    { id: 'id1', path: '/V2G_Message/Body/AuthorizationReq' },
  ]);
  const key = { key: KeyObject.from(publicKey), dsaEncoding: 'ieee-p1363' } as const;
  expect(
    verify(
      'sha256',
      signatureFragments(bytes).signedInfo!,
      key,
      signed.Header.Signature!.SignatureValue.$value,
    ),
  ).toBe(true);
});

test('each failure says what failed', async () => {
  const check = (value: Iso2Message, key: Parameters<typeof verifyMessage>[1] = publicKey) =>
    expect(verifyMessage(iso2.encode(value), key)).rejects;
  await check(message).toThrow(/expected a signature/);
  await check({ ...signed, Body: body(2) }).toThrow(/DigestValue: expected the digest of/);
  await check({ ...signed, Body: body(1, 'id2') }).toThrow(
    /one element with the Id "id1", found 0/,
  );
  await check(signed, (await newKeys()).publicKey).toThrow(/by this key/);
  await check(signed, new Uint8Array(65)).toThrow(/P-256 point/);
  await expect(signMessage({ ...message, Body: {} }, privateKey)).rejects.toThrow(
    /an element with an Id/,
  );
});
