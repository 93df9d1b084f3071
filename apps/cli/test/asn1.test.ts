import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith, xwire } from './run.js';

const root = resolve(import.meta.dirname, '../../..');
const example = ['-s', `${root}/examples/telemetry.asn`, '-t', 'Report'];
const convert = (from: string, to: string, ...flags: string[]) => [
  'asn1',
  'convert',
  ...example,
  '--from',
  from,
  '--to',
  to,
  ...flags,
];
const HEX = readFileSync(`${root}/examples/report.hex`, 'utf8').trim();
const JSON_TEXT =
  '{"station":"north-7","sequence":513,"position":{"latitude":60169900,"longitude":24938400},"power":"solar","readings":[{"temperature":-42},{"humidity":87},{"raining":true}]}';

describe('convert', () => {
  test('goes to JSON and back, as hex and as bytes', async () => {
    expect(
      await xwire(convert('uper', 'jer', '--hex', `${root}/examples/report.hex`)),
    ).toMatchObject({ status: 0, stdout: `${JSON_TEXT}\n`, stderr: '' });
    const { bytes } = await xwire(
      convert('jer', 'uper'),
      Buffer.from(`\ufeff${JSON_TEXT}\r\n`, 'utf16le'),
    );
    expect(bytes.toString('hex')).toBe(HEX);
    expect((await xwire(convert('uper', 'asn1'), bytes)).stdout).toContain(
      '  station "north-7",\n',
    );
  });

  test('keeps a line for each line, and names the bad ones', async () => {
    const { status, stdout, stderr } = await xwire(
      convert('uper', 'jer', '--hex', '--lines'),
      `${HEX}\r\n6d\n\nzz\n${HEX}`,
    );
    expect([status, stdout]).toEqual([1, `${JSON_TEXT}\n\n\n\n${JSON_TEXT}\n`]);
    expect(stderr).toMatch(
      /line 2: station: .* at bit 7 .*\n.*line 4: expected hex digits.*\n.*2 of 5 lines/,
    );
  });

  test('leaves the output file as it was when the input is bad', async () => {
    const path = folderWith({ 'out.json': 'old' });
    expect(
      (await xwire(convert('uper', 'jer', '--hex', '-o', path('out.json')), '6d')).status,
    ).toBe(1);
    expect([readdirSync(path()), readFileSync(path('out.json'), 'utf8')]).toEqual([
      ['out.json'],
      'old',
    ]);
  });

  test('warns once of a violation when lenient', async () => {
    const text = JSON_TEXT.replace('87', '120');
    expect((await xwire(convert('jer', 'uper'), text)).status).toBe(1);
    const { status, stderr } = await xwire(convert('jer', 'uper', '--lenient'), text);
    expect([status, stderr]).toEqual([
      0,
      expect.stringMatching(/^warning: readings\[1\]\.humidity: expected 0\.\.100, found 120.*\n$/),
    ]);
  });

  test('drops an unknown addition only when told to', async () => {
    const text = JSON_TEXT.replace('"power"', '"powr"');
    expect((await xwire(convert('jer', 'uper'), text)).stderr).toMatch(
      /"powr".*did you mean power\?.*--drop-unknown/,
    );
    expect(await xwire(convert('jer', 'uper', '--drop-unknown'), text)).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('dropped'),
    });
  });

  test.each([
    [convert('per', 'jer'), 2, 'aper (aligned) or uper (unaligned)'],
    [convert('uper', 'jer', '--lines'), 2, '--lines needs --hex'],
    [convert('uper', 'jer', '-t', 'Reprot'), 2, 'did you mean Report?'],
    [convert('uper', 'jer', '--limit', 'depth=1'), 2, 'maxDepth'],
    [['asn1', 'convert', '--from', 'uper'], 2, 'required option'],
    [convert('uper', 'jer', '--hex', '--limit', 'maxDepth=1'), 1, 'over the limit maxDepth of 1'],
    [convert('uper', 'jer'), 1, 'add --hex'],
    [convert('uper', 'jer', 'absent.bin'), 1, 'absent.bin: no such file'],
  ])('says what to do about case %#', async (args, status, message) => {
    expect(await xwire(args, HEX)).toMatchObject({
      status,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});

test('check reads a folder, and shows every fault', async () => {
  const path = folderWith({
    'a.asn': 'A DEFINITIONS ::= BEGIN\nIMPORTS U FROM B; T ::= U END',
    'b.ASN1': 'B DEFINITIONS ::= BEGIN U ::= NULL END',
    'notes.txt': 'not a schema',
    'bad.txt': 'C DEFINITIONS ::= BEGIN\nV ::= X\nW ::= Y END',
  });
  expect(await xwire(['asn1', 'check', '--list', path()])).toMatchObject({
    status: 0,
    stdout: 'T\nU\n',
  });
  const { status, stderr } = await xwire(['asn1', 'check', path('bad.txt')]);
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(
      /bad\.txt:2:7: error: X is not defined\n {2}V ::= X\n {8}\^\n.*bad\.txt:3:7/,
    ),
  ]);
});

test('trace shows the bits of each field, up to the fault', async () => {
  const { status, stdout, stderr } = await xwire(
    ['asn1', 'trace', ...example, '--from', 'uper', '--hex'],
    HEX.slice(0, 30),
  );
  expect(stdout).toMatch(/ 56 +16 +00000010 00000001 +sequence = 513\n/);
  expect([status, stderr]).toEqual([1, expect.stringContaining('position.longitude')]);
});

test('generated code runs where eval is forbidden', async () => {
  const path = folderWith({
    'package.json': '{ "type": "module" }',
    'main.js': `import { Report as binary } from './out/uper.js';
      import { Report as json } from './out/jer.js';
      const bytes = Buffer.from('${HEX}', 'hex');
      console.log(json.encode(binary.decode(bytes)), binary.trace(bytes).fields[0].bitLength);`,
  });
  symlinkSync(`${root}/apps/cli/node_modules`, path('node_modules'));
  await xwire([
    'asn1',
    'generate',
    `${root}/examples`,
    '--rules',
    'uper,jer',
    '--trace',
    '--out',
    path('out'),
  ]);
  expect(existsSync(path('out/uper.d.ts'))).toBe(true);
  const { stdout, stderr } = spawnSync(
    process.execPath,
    ['--disallow-code-generation-from-strings', path('main.js')],
    { encoding: 'utf8' },
  );
  expect(stdout + stderr).toBe(`${JSON_TEXT} 163\n`);
});

test.each(['check', 'generate', 'convert', 'trace'])(
  'the help of %s has examples',
  async (command) => {
    expect((await xwire(['asn1', command, '--help'])).stdout).toContain(
      `Examples:\n  xwire asn1 ${command} `,
    );
  },
);
