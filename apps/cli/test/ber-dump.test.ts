import { expect, test } from 'vitest';
import { folderWith, xwire } from './run.js';

const HEX = '3080 06032a0304 0c021b41 5f81040141 04030101ff 0000'.replaceAll(' ', '');
const bytes = Buffer.from(HEX, 'hex');
const TREE = ` offset length  element
      0  indef  SEQUENCE
      2      3    OBJECT IDENTIFIER 1.2.3.4
      7      2    UTF8String "\\u001bA"
     11      1    [APPLICATION 132] 41
     16      3    OCTET STRING (holds an element)
     18      1      BOOLEAN TRUE
`;

test.each([
  ['binary', bytes],
  ['hex', `${HEX.replace(/../g, '$&:').slice(0, -1)}\r\n`],
  ['UTF-16 hex', Buffer.from(`\ufeff${HEX}`, 'utf16le')],
  ['base64', bytes.toString('base64')],
])('%s is shown as a tree', async (_, input) => {
  expect(await xwire(['ber', 'dump'], input)).toMatchObject({ status: 0, stdout: TREE });
});

test('each block of a PEM file is shown under its label', async () => {
  const block = (label: string) =>
    `text\n-----BEGIN ${label}-----\n${bytes.toString('base64')}\n-----END ${label}-----\n`;
  expect((await xwire(['ber', 'dump'], block('A') + block('B'))).stdout).toBe(
    `A\n${TREE}B\n${TREE}`,
  );
  const cut = await xwire(['ber', 'dump'], block('A').slice(0, -10));
  expect(cut).toMatchObject({ status: 1, stderr: 'error: the A at line 2 has no END line\n' });
});

test('bad input is shown up to its fault', async () => {
  const { status, stdout, stderr } = await xwire(['ber', 'dump'], bytes.subarray(0, 10));
  expect(status).toBe(1);
  expect(stdout).toBe(TREE.split('\n').slice(0, 3).join('\n') + '\n');
  expect(stderr).toMatch('at byte 7 [truncated]');
});

test('asn1 convert and trace take the three rules', async () => {
  const path = folderWith({ 'a.asn': 'A DEFINITIONS ::= BEGIN T ::= SET OF BOOLEAN END' });
  const common = ['-s', path('a.asn'), '-t', 'T', '--hex', '--from'];
  const convert = async (from: string, to: string) =>
    xwire(['asn1', 'convert', ...common, from, '--to', to], '3106 010101 010100');
  expect((await convert('ber', 'der')).stdout).toBe('31060101000101ff\n');
  expect((await convert('ber', 'cer')).stdout).toBe('31800101000101ff0000\n');
  expect((await convert('der', 'jer')).stderr).toMatch('[0]: DER needs 0xff for TRUE');
  expect((await xwire(['asn1', 'trace', ...common, 'ber'], '3103 0101ff')).stdout).toMatch(
    /11111111 +\[0\] = true/,
  );
});
