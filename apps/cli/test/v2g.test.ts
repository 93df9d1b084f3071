import { expect, test } from 'vitest';
import { xwire } from './run.js';

const JSON_TEXT =
  '{"supportedAppProtocolRes":{"ResponseCode":"OK_SuccessfulNegotiation","SchemaID":1}}';
const v2g = (args: string, input: string) => xwire(['v2g', ...args.split(' '), '--hex'], input);

test('strips a V2GTP header, and names the one candidate', async () => {
  expect(
    await v2g('decode --lines', '01fe800100000004 80400040\n01fe9000000000021000\n'),
  ).toMatchObject({
    status: 0,
    stdout: `${JSON_TEXT}\n{"type":"request","security":"none","transport":"tcp"}\n`,
    stderr: expect.stringContaining('--protocol apphand'),
  });
});

test('encodes JSON and XML', async () => {
  expect((await v2g('encode --v2gtp', JSON_TEXT)).stdout).toBe('01fe80010000000480400040\n');
  const { stdout: xml } = await v2g('decode --protocol apphand --format xml', '80400040');
  expect((await v2g('encode', xml)).stdout).toBe('80400040\n');
  expect(await v2g('encode --protocol din', xml)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('V2G_Message'),
  });
});

test('names the candidates when there are several', async () => {
  const message = '{"Header":{"SessionID":"00"},"Body":{}}';
  expect(await v2g('encode', message)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--protocol din, --protocol iso2/),
  });
});

test('warns of a deviation, and refuses what is no message', async () => {
  expect(await v2g('encode --protocol apphand', JSON_TEXT.replace('OK_', 'KO_'))).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/ResponseCode: expected one of/),
  });
  expect(await v2g('decode', '80ffff')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('none of apphand, din'),
  });
  expect((await v2g('decode --protocol din --part dc', '80')).status).toBe(2);
});
