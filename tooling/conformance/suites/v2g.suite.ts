// Messages from cars, chargers and test benches, with what EXIficient decodes them to.
import assert from 'node:assert/strict';
import { createHash, createPublicKey, verify } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inspect } from 'node:util';
import { corpusPath, readJsonLines } from '@x/bench';
import { fromHex, toHex } from '@x/bitstream';
import { identify, messageSets } from '@x/v2g/identify';
import { iso2, signatureFragments, verifyMessage, xmldsig } from '@x/v2g/iso2';
import { decodeXml, encodeXml } from '@x/v2g/xml';
import { compileXsd, type Bindings } from '@x/xsd';
import { differenceOf } from '../src/infoset.js';
import type { Case } from '../src/suite.js';

interface Entry {
  message: string;
  exi: string;
  xml: string;
  schema: string;
}

interface Vector extends Entry {
  sha256: string;
  proof: 'digest' | 'signature' | 'published';
  inMessage?: string;
  signature?: string;
  publicKey?: string;
}

const bindings = new Map<string, Bindings>();

function bindingsOf(schema: string): Bindings {
  const read = (name: string): { name: string; text: Buffer } => ({
    name,
    text: readFileSync(name),
  });
  if (!bindings.has(schema)) {
    const resolve = (location: string, from: string) =>
      location.endsWith('.xsd') ? read(join(dirname(from), location)) : undefined;
    bindings.set(schema, compileXsd([read(corpusPath('v2g', schema))], { resolve }).bindings());
  }
  return bindings.get(schema)!;
}

/** With sorted keys, and without `$empty`, which is about the encoding alone. */
const show = (value: unknown): string =>
  inspect(value, {
    depth: null,
    sorted: true,
    compact: false,
    maxArrayLength: null,
    maxStringLength: null,
  }).replace(/^ *'\$empty': \[[^\]]*\],\n/gm, '');

function* messages(protocol: string): Iterable<Case> {
  for (const [i, { message, exi, xml, schema }] of readJsonLines<Entry>(
    corpusPath(`v2g/${protocol}.jsonl`),
  ).entries()) {
    const part =
      protocol === 'iso20' ? /CI_(Common|\w+)/.exec(schema)![1]!.toLowerCase() : undefined;
    const set = messageSets.find((each) => each.protocol === protocol && each.part === part)!;
    const { codec } = set;
    const bytes = fromHex(exi);
    const check = (what: string, run: () => void): Case => ({
      set: `${protocol}: ${what}`,
      id: `${i + 1} ${message}`,
      run,
    });
    yield check('typed objects and JSON', () => {
      const value = codec.decode(bytes);
      assert.equal(toHex(codec.encode(value)), exi);
      assert.equal(
        toHex(codec.encode(codec.fromJson(JSON.parse(JSON.stringify(codec.toJson(value)))))),
        exi,
      );
      assert.deepEqual(codec.decode(fromHex(`${exi}00`)), value);
      // The value must be the one that the XML bindings read from EXIficient's document.
      const theirs = bindingsOf(schema).decode(xml, { onViolation: () => undefined });
      const expected =
        theirs.element === 'V2G_Message' ? theirs.value : { [theirs.element]: theirs.value };
      assert.equal(show(value), show(expected));
    });
    yield check('XML', () => {
      assert.ifError(differenceOf(decodeXml(codec, bytes), xml));
      assert.equal(toHex(encodeXml(codec, xml)), exi);
    });
    yield check('identified', () => {
      assert(identify(bytes).includes(set));
    });
  }
}

async function checkVector({
  message,
  exi,
  xml,
  sha256,
  proof,
  inMessage,
  signature,
  publicKey,
}: Vector): Promise<void> {
  const codec = message === 'SignedInfo' ? xmldsig : iso2;
  const bytes = encodeXml(codec, xml, { fragment: true });
  assert.equal(toHex(bytes), exi);
  assert.equal(createHash('sha256').update(bytes).digest('hex'), sha256);
  assert.ifError(differenceOf(decodeXml(codec, bytes, { fragment: true }), xml));
  if (proof === 'published') return;
  const whole = fromHex(inMessage!);
  const { signedInfo, elements } = signatureFragments(whole);
  if (proof === 'digest') {
    assert(elements.some(({ fragment }) => toHex(fragment) === exi));
    assert(
      iso2
        .decode(whole)
        .Header.Signature!.SignedInfo.Reference.some(
          ({ DigestValue }) => toHex(DigestValue) === sha256,
        ),
    );
    return;
  }
  assert.equal(toHex(signedInfo!), exi);
  const [x, y] = [publicKey!.slice(2, 66), publicKey!.slice(66)].map((half) =>
    Buffer.from(half, 'hex').toString('base64url'),
  );
  const key = createPublicKey({ format: 'jwk', key: { kty: 'EC', crv: 'P-256', x: x!, y: y! } });
  assert(verify('sha256', signedInfo!, { key, dsaEncoding: 'ieee-p1363' }, fromHex(signature!)));
  assert((await verifyMessage(whole, fromHex(publicKey!))).length > 0);
}

export function* cases(): Iterable<Case> {
  for (const protocol of ['apphand', 'din', 'iso2', 'iso20']) yield* messages(protocol);
  for (const [i, vector] of readJsonLines<Vector>(corpusPath('v2g/fragments.jsonl')).entries()) {
    yield {
      set: 'signature vectors',
      id: `${i + 1} ${vector.message}`,
      run: () => checkVector(vector),
    };
  }
}
