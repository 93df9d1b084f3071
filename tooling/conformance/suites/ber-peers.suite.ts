// What has no vectors: Debian's root certificates, and OpenSSL's reading and writing.
import assert from 'node:assert/strict';
import { createHash, verify, X509Certificate } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile } from '@x/asn1';
import { readVectors, run, scratchFolder } from '@x/bench';
import { ber, cer, decodeKeeping, der, walkTlv } from '@x/ber';
import { fromHex, toHex, type BitString, type CodecError } from '@x/bitstream';
import { schemaOf } from '../asn1/schemas.js';
import type { Case } from '../src/suite.js';

const ROOTS = '/usr/share/ca-certificates/mozilla';

const SIGNATURE_HASHES: Readonly<Record<string, string>> = {
  '1.2.840.113549.1.1.5': 'sha1',
  '1.2.840.113549.1.1.11': 'sha256',
  '1.2.840.113549.1.1.12': 'sha384',
  '1.2.840.113549.1.1.13': 'sha512',
  '1.2.840.10045.4.3.2': 'sha256',
  '1.2.840.10045.4.3.3': 'sha384',
  '1.2.840.10045.4.3.4': 'sha512',
};

interface Certificate {
  tbsCertificate: { extensions?: { extnID: string; extnValue: Uint8Array }[] };
  signatureAlgorithm: { algorithm: string };
  signature: BitString;
}

/** Whether the last bit of the key usage is a zero, which DER forbids. */
function hasPaddedKeyUsage({ tbsCertificate }: Certificate): boolean {
  const usage = tbsCertificate.extensions?.find(({ extnID }) => extnID === '2.5.29.15')?.extnValue;
  return usage !== undefined && ((usage.at(-1)! >> usage[2]!) & 1) === 0;
}

function* certificateCases(): Generator<Case> {
  const old = schemaOf('pkix').codec<Certificate>('Certificate', der);
  const modern = schemaOf('pkix-2009').codec('Certificate', der);
  for (const id of readdirSync(ROOTS)) {
    const { raw, publicKey } = new X509Certificate(readFileSync(join(ROOTS, id)));
    yield {
      set: 'roots under pkix: same bytes, and the signature holds',
      id,
      run() {
        const { value, encodings } = decodeKeeping(old, raw, ['tbsCertificate']);
        assert.equal(toHex(old.encode(value)), toHex(raw));
        const hash = SIGNATURE_HASHES[value.signatureAlgorithm.algorithm]!;
        assert.ok(verify(hash, encodings.tbsCertificate!, publicKey, value.signature.bytes));
      },
    };
    const isPadded = hasPaddedKeyUsage(old.decode(raw));
    yield {
      set: `roots under pkix-2009: ${isPadded ? 'the key usage is a violation' : 'same bytes'}`,
      id,
      run() {
        const violations: CodecError[] = [];
        const value = modern.decode(raw, { onViolation: (error) => violations.push(error) });
        assert.deepEqual(
          violations.map(({ code, reason }) => [code, reason.includes('trailing zeros') || reason]),
          isPadded ? [['non-canonical', true]] : [],
        );
        if (!isPadded) assert.equal(toHex(modern.encode(value)), toHex(raw));
      },
    };
  }
}

function asn1parse(bytes: Uint8Array): string {
  const file = join(scratchFolder(), 'input');
  writeFileSync(file, bytes);
  return run('openssl', ['asn1parse', '-inform', 'DER', '-in', file]);
}

/** OpenSSL must find the elements that we do, and they must have the forms of X.690 9.1 and 9.2. */
function checkCer(bytes: Uint8Array): void {
  const line = /^ *(\d+):d=(\d+) +hl= *(\d+) +l= *(\d+|inf) +(cons|prim): +(?!EOC| )/gm;
  const theirs = [...asn1parse(bytes).matchAll(line)].map((match) => match.slice(1));
  const ours = [...walkTlv(bytes)].map(({ offset, depth, headerLength, length, contents }) =>
    [offset, depth, headerLength, length ?? 'inf', contents ? 'prim' : 'cons'].map(String),
  );
  assert.deepEqual(ours, theirs);
  for (const [, , , length, form] of theirs)
    assert.ok(
      form === 'cons' ? length === 'inf' : Number(length) <= 1000,
      `${form!} of ${length!}`,
    );
}

function* cerCases(): Generator<Case> {
  for (const set of [
    'features',
    'features-bigint',
    'kerberos',
    'ldap',
    'its-cam-denm',
    'pkix-2009',
  ]) {
    yield {
      set: 'the DER vectors in CER, read by openssl asn1parse',
      id: set,
      run() {
        const schema = schemaOf(set);
        const encodings = readVectors(set).flatMap(({ type, encodings: { der: hex } }) => {
          if (hex === undefined) return [];
          const value = schema.codec(type, der).decode(fromHex(hex));
          const bytes = schema.codec(type, cer).encode(value);
          const again = schema.codec(type, der).encode(schema.codec(type, cer).decode(bytes));
          assert.equal(toHex(again), hex.toLowerCase());
          return [bytes];
        });
        checkCer(Buffer.concat([fromHex('3080'), ...encodings, fromHex('0000')]));
      },
    };
  }
}

const rare = compile([
  {
    name: 'rare.asn',
    text: `Rare DEFINITIONS ::= BEGIN
      Wide ::= UniversalString  Bmp ::= BMPString  Bits ::= BIT STRING  High ::= [PRIVATE 70000] IMPLICIT INTEGER
      External ::= [0] IMPLICIT EXTERNAL  Pdv ::= [0] IMPLICIT EMBEDDED PDV
      Characters ::= [0] IMPLICIT CHARACTER STRING
      Day ::= DATE  Clock ::= TIME-OF-DAY  Moment ::= DATE-TIME  Span ::= DURATION  Iri ::= OID-IRI
      Data ::= SEQUENCE { type OBJECT IDENTIFIER, content [0] OCTET STRING } END`,
  },
]);

const octets = fromHex('abcd');
// OpenSSL would take the universal tags of these types for strings.
const sequence = (...items: string[]): string =>
  `IMPLICIT:0,SEQUENCE:s\n[s]\n${items.map((item, i) => `f${i}=${item}`).join('\n')}`;

/** A type, a value, and how OpenSSL's generator is told what X.690 asks for. */
const GENERATED: readonly (readonly [string, unknown, string])[] = [
  ['Wide', 'a€😀', 'FORMAT:UTF8,UNIVERSALSTRING:a€😀'],
  ['Bmp', 'a€', 'FORMAT:UTF8,BMPSTRING:a€'],
  ['Bits', { bytes: fromHex('4040'), length: 10 }, 'FORMAT:BITLIST,BITSTRING:1,9'],
  ['High', -(2n ** 70n), `IMPLICIT:70000P,INTEGER:${-(2n ** 70n)}`],
  ['Day', '2024-02-29', 'IMPLICIT:31U,UTF8:20240229'],
  ['Clock', '23:59:01', 'IMPLICIT:32U,UTF8:235901'],
  ['Moment', '2024-02-29T23:59:01', 'IMPLICIT:33U,UTF8:20240229235901'],
  ['Span', 'P1DT2H', 'IMPLICIT:34U,UTF8:1DT2H'],
  ['Iri', '/ISO/Example', 'IMPLICIT:35U,UTF8:/ISO/Example'],
  [
    'External',
    { identification: { syntax: '1.2.3' }, 'data-value': octets },
    sequence('OID:1.2.3', 'IMPLICIT:1,FORMAT:HEX,OCT:abcd'),
  ],
  [
    'Pdv',
    { identification: { fixed: null }, 'data-value': octets },
    sequence('EXPLICIT:0,IMPLICIT:5,NULL', 'IMPLICIT:2,FORMAT:HEX,OCT:abcd'),
  ],
  [
    'Characters',
    { identification: { syntax: '1.2.3' }, 'string-value': octets },
    sequence('EXPLICIT:0,IMPLICIT:1,OID:1.2.3', 'IMPLICIT:2,FORMAT:HEX,OCT:abcd'),
  ],
];

function* opensslCases(): Generator<Case> {
  for (const [type, value, recipe] of GENERATED) {
    yield {
      set: 'types without vectors, against openssl asn1parse -genconf',
      id: type,
      run() {
        const cwd = scratchFolder();
        writeFileSync(join(cwd, 'recipe'), `asn1=${recipe}\n`);
        run('openssl', ['asn1parse', '-genconf', 'recipe', '-noout', '-out', 'out'], { cwd });
        const theirs = readFileSync(join(cwd, 'out'));
        assert.equal(toHex(rare.codec(type, der).encode(value)), toHex(theirs));
        assert.deepEqual(rare.codec(type, der).decode(theirs), value);
        checkCer(rare.codec(type, cer).encode(value));
      },
    };
  }
  const content = new Uint8Array(createHash('shake128', { outputLength: 10000 }).digest());
  const value = { type: '1.2.840.113549.1.7.1', content };
  const cms = (action: string[], input: Uint8Array): Uint8Array => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'in'), input);
    run('openssl', ['cms', ...action, '-binary', '-in', 'in', '-out', 'out'], { cwd });
    return readFileSync(join(cwd, 'out'));
  };
  yield {
    set: 'constructed strings in CMS',
    id: 'openssl streams, we read',
    run() {
      const streamed = cms(['-data_create', '-stream', '-outform', 'DER'], content);
      assert.equal(toHex(streamed.subarray(0, 2)), '3080');
      assert.deepEqual(rare.codec('Data', ber).decode(streamed), value);
    },
  };
  yield {
    set: 'constructed strings in CMS',
    id: 'we write CER, openssl reads',
    run() {
      const bytes = rare.codec('Data', cer).encode(value);
      checkCer(bytes);
      assert.equal(toHex(cms(['-data_out', '-inform', 'DER'], bytes)), toHex(content));
    },
  };
}

export function* cases(): Generator<Case> {
  yield* certificateCases();
  yield* cerCases();
  yield* opensslCases();
}
