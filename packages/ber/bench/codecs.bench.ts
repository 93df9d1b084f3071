import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compile, type BinaryRules } from '@x/asn1';
import {
  compare,
  corpusPath,
  inProcess,
  notRun,
  readSchemaSet,
  readVectors,
  startAsn1c,
  startErlang,
  type Contender,
  type Message,
} from '@x/bench';
import { ber, der } from '@x/ber';
import { fromHex, toHex } from '@x/bitstream';
import { fromBER } from 'asn1js';

const wanted = process.argv.slice(2);
const isWanted = (name: string): boolean => wanted.length === 0 || wanted.includes(name);

function overEach<T>(name: string, inputs: readonly T[], work: (input: T) => unknown): Contender {
  const all = (): unknown => {
    let result;
    for (const input of inputs) result = work(input);
    return result;
  };
  return inProcess(name, all, inputs.length);
}

function contenders(set: string, rules: BinaryRules, messages: readonly Message[]): Contender[] {
  const schema = compile(readSchemaSet(set));
  const items = messages.map(({ type, hex }) => {
    const [codec, bytes] = [schema.codec(type, rules), fromHex(hex)];
    return { codec, bytes, value: codec.decode(bytes) };
  });
  const each = (work: (item: (typeof items)[number]) => unknown): Contender =>
    overEach('xwire', items, work);
  return [
    each(({ codec, bytes }) => codec.decode(bytes)),
    each(({ codec, value }) => codec.encode(value)),
  ];
}

async function race(title: string, set: string, all: Message[], withAsn1c: boolean): Promise<void> {
  const erlang = await startErlang(set, 'ber', all);
  const messages = erlang?.messages ?? all;
  const asn1c = withAsn1c ? await startAsn1c(set, 'ber', messages) : undefined;
  const ours = contenders(set, ber, messages);
  const size = messages.reduce((sum, { hex }) => sum + hex.length / 2, 0) / messages.length;
  for (const [i, operation] of (['decode', 'encode'] as const).entries()) {
    await compare({
      title: `${title}, ${operation} (${messages.length} of ${size.toFixed(0)} bytes on average)`,
      ours: ours[i]!,
      peers: [
        ...(erlang ? [{ contender: erlang[operation], target: 1.5 }] : []),
        ...(asn1c ? [{ contender: asn1c[operation] }] : []),
      ],
    });
  }
  erlang?.close();
  asn1c?.close();
}

if (isWanted('tap')) {
  const hex = toHex(readFileSync(corpusPath('tap3/tap-0311/TDAUTPTEUR0100006_CONTRANS.TAP311')));
  await race('A TAP batch', 'tap-0312', [{ type: 'DataInterChange', hex }], true);
}

if (isWanted('ldap')) {
  const messages = readVectors('ldap')
    .filter(({ type }) => type === 'LDAPMessage')
    .map(({ type, encodings }) => ({ type, hex: (encodings.ber ?? encodings.der)! }));
  await race('LDAP messages', 'ldap', messages, false);
}

async function raceOnCertificates(folder: string): Promise<void> {
  const certificates = readdirSync(folder).map((file) =>
    Buffer.from(readFileSync(join(folder, file), 'latin1').replace(/-----.*-----/g, ''), 'base64'),
  );
  const { Certificate } = createRequire(import.meta.url)('asn1.js-rfc5280') as {
    Certificate: {
      decode(bytes: Buffer, rules: 'der'): unknown;
      encode(value: unknown, rules: 'der'): unknown;
    };
  };

  const messages = certificates.map((bytes) => ({ type: 'Certificate', hex: toHex(bytes) }));
  const [decode, encode] = contenders('pkix', der, messages);
  const trees = certificates.map((bytes) => fromBER(bytes).result);
  const values = certificates.map((bytes) => Certificate.decode(bytes, 'der'));
  await compare({
    title: `${certificates.length} root certificates, decode`,
    ours: decode!,
    peers: [
      { contender: overEach('asn1js', certificates, (bytes) => fromBER(bytes)), target: 5 },
      {
        contender: overEach('asn1.js', certificates, (bytes) => Certificate.decode(bytes, 'der')),
        target: 2,
      },
    ],
  });
  await compare({
    title: `${certificates.length} root certificates, encode`,
    ours: encode!,
    peers: [
      { contender: overEach('asn1js', trees, (tree) => tree.toBER()), target: 5 },
      {
        contender: overEach('asn1.js', values, (value) => Certificate.encode(value, 'der')),
        target: 2,
      },
    ],
  });
}

const ROOTS = '/usr/share/ca-certificates/mozilla';
if (isWanted('certificates')) {
  if (existsSync(ROOTS)) await raceOnCertificates(ROOTS);
  else notRun('certificates', 'install ca-certificates');
}
