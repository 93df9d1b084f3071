import { compile } from '@x/asn1';
import { fromHex, toHex } from '@x/bitstream';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { aper, uper } from '../src/index.js';

const schemaOf = (body: string) =>
  compile([{ name: 't.asn', text: `M DEFINITIONS AUTOMATIC TAGS ::= BEGIN ${body} END` }]);
const codecOf = (type: string, rules = uper) => schemaOf(`T ::= ${type}`).codec('T', rules);
const settings = (list: string) => `TIME (SETTINGS "${list}")`;

describe('the useful time types', () => {
  // The bytes are those of asn1tools.
  it.each([
    ['DATE', '1748-12-31', 'c081b52fc0'],
    ['DATE', '1749-01-01', '800000'],
    ['DATE', '2004-12-31', 'bfefc0'],
    ['DATE', '2005-01-01', '0000'],
    ['DATE', '2020-12-31', '3efc'],
    ['DATE', '2021-01-01', '400000'],
    ['DATE', '2276-12-31', '7fefc0'],
    ['DATE', '2277-01-01', 'c082394000'],
    ['TIME-OF-DAY', '00:00:00', '000000'],
    ['TIME-OF-DAY', '23:59:59', 'bf7d80'],
    ['DATE-TIME', '1748-12-31T23:59:59', 'c081b52fd7efb0'],
    ['DATE-TIME', '2005-01-01T01:02:03', '00001083'],
    ['DATE-TIME', '2277-01-01T04:05:06', 'c0823940041460'],
  ])('%s %s', (type, value, hex) => {
    expect(toHex(codecOf(type).encode(value))).toBe(hex);
    expect(codecOf(type).decode(fromHex(hex))).toBe(value);
  });
});

// Each case gives the fields of its encoding type, which the ordinary generator then encodes.
const int = (range: string, value: number) => [`INTEGER ${range && `(${range})`}`, value] as const;
const bits = (digits: string) => [...digits].map((digit) => ['BOOLEAN', digit === '1'] as const);
const count = (usual: string, value: number) => int(`${usual}, ...`, value);
const row = (number: number) => int('1..53', number);
const year2024 = [int('0..3', 1), int('2021..2276', 2024)];
const march5 = [...year2024, int('1..12', 3), int('1..31', 5)];
const hm = (hours: number, minutes: number) => [int('0..24', hours), int('0..59', minutes)];
const twoDays = [...bits('00010000'), count('0..31', 2)];

describe.each([aper, uper])('the encoding types in $name', (rules) => {
  it.each([
    [settings('Basic=Date Date=C Year=Basic'), '19C', [int('0..99', 19)]],
    [settings('Basic=Date Date=C Year=L5'), '+123C', [int('', 123)]],
    [settings('Basic=Date Date=YM Year=Negative'), '-0044-03', [int('', -44), int('1..12', 3)]],
    [settings('Basic=Date Date=YD Year=Basic'), '2024-366', [...year2024, int('1..366', 366)]],
    [
      'TIME (SETTINGS "Basic=Date Date=YWD Year=Basic" | SETTINGS "Basic=Date Date=YWD Year=Proleptic")',
      '0800-W09-7',
      [int('0..3', 3), int('', 800), int('1..53', 9), int('1..7', 7)],
    ],
    [settings('Basic=Time Time=H Local-or-UTC=Z'), '24Z', [int('0..24', 24)]],
    [
      settings('Basic=Time Time=HM Local-or-UTC=LD'),
      '09:30-03:30',
      [...hm(9, 30), ...bits('11'), int('0..15', 3), int('1..59', 30)],
    ],
    [
      settings('Basic=Time Time=HMSF4 Local-or-UTC=L'),
      '09:30:60.1230',
      [...hm(9, 30), int('0..60', 60), count('0..999', 1230)],
    ],
    [
      'DURATION',
      'P1Y40DT0.05S',
      [
        ...bits('10010011'),
        ...[count('0..31', 1), count('0..31', 40), count('0..63', 0)],
        ...[count('1..3', 2), count('0..999', 5)],
      ],
    ],
    [
      settings('Basic=Rec-Interval Interval-type=SD SE-point=Date Date=YMD Year=Basic'),
      'R12/2024-03-05/P2D',
      [...bits('1'), int('', 12), ...march5, ...twoDays],
    ],
    [settings('Basic=Date Date=YMD'), '2024-03-05', [row(7), ...march5]],
    ['TIME', '+12345', [row(4), int('', 12345)]],
    ['TIME', '09:30.5Z', [row(28), int('1..MAX', 1), ...hm(9, 30), count('0..999', 5)]],
    [
      'TIME',
      '2024-03-05T09:30+01',
      [
        ...[row(33), int('1..14', 7), ...march5],
        ...[...bits('0'), int('15..32', 20), ...hm(9, 30), ...bits('00'), int('0..15', 1)],
      ],
    ],
    ['TIME', 'P2D', [row(37), ...twoDays]],
    ['TIME', 'R/P2D', [row(47), ...bits('0'), ...twoDays]],
    [
      'TIME',
      'P2D/09.25',
      [
        ...[row(42), ...twoDays, ...bits('1'), int('1..MAX', 2), int('15..32', 24)],
        ...[int('0..24', 9), count('0..999', 25)],
      ],
    ],
  ])('%s: %s', (type, value, fields) => {
    const sequence = `SEQUENCE { ${fields.map(([field], i) => `f${i} ${field}`).join(', ')} }`;
    const expected = codecOf(sequence, rules).encode(
      Object.fromEntries(fields.map(([, field], i) => [`f${i}`, field])),
    );
    expect(toHex(codecOf(type, rules).encode(value))).toBe(toHex(expected));
    expect(codecOf(type, rules).decode(expected)).toBe(value);
  });

  const any = codecOf('TIME', rules);

  it('carries every row of the mixed encoding', () => {
    const dates = ['19C', '2024', '2024-02', '2024-02-29', '2024-060', '2020-W53', '2020-W53-1'];
    const allDates = dates.flatMap((date) => [date, `-${date}`.replace('2020', '2024')]);
    const times = ['', '.50'].flatMap((fraction) =>
      ['07', '07:08', '07:08:09'].flatMap((t) => ['', 'Z', '+05:45'].map((z) => t + fraction + z)),
    );
    const points = ['2024-03-05', '07:08Z', '2024-065T07:08:09.1'];
    const intervals = [
      ...points.map((point) => `${point}/${point}`),
      'P3W',
      ...points.map((point) => `${point}/PT1M`),
      ...points.map((point) => `P1M/${point}`),
    ];
    const values = [...allDates, ...times, points[2]!, ...intervals];
    [...values, ...intervals.map((interval) => `R5/${interval}`)].forEach((text, index) => {
      const value = text.replace(/^(-\d+)-W53/, '$1-W52');
      const bytes = any.encode(value);
      expect([bytes[0]! >>> 2, any.decode(bytes)]).toEqual([index, value]);
    });
  });

  it('gives a valid time or a CodecError for any bytes', () => {
    let decoded = 0;
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 1, maxLength: 8 }), (bytes) => {
        const { value, error } = any.trace(bytes);
        if (error) return;
        decoded++;
        expect(any.decode(any.encode(value))).toEqual(expect.any(String));
      }),
      { seed: 32, numRuns: 3000 },
    );
    expect(decoded).toBeGreaterThan(30);
  });
});

describe('the notation', () => {
  const any = codecOf('TIME');

  it.each([
    ['12:30:00,5+01:00', '12:30:00.5+01'],
    ['P0Y0M3DT0H0M', 'P3DT0M'],
    ['08:00+02/09:00+02', '08:00+02/09:00'],
    ['08:00+02/09:00+03', '08:00+02/09:00+03'],
  ])('%s comes back as %s', (written, canonical) => {
    expect(any.decode(any.encode(written))).toBe(canonical);
  });

  it.each([
    ...['', '20240305', '2023-02-29', '1900-02-29', '2023-366', '2023-W53', '2024-W01-8', '-0000'],
    ...['24:00:01', '12:60', '12:00+16', '2024-03T12', '2024-03-05 12:00', '2024/12:00', 'R5/2024'],
    ...['P', 'PT', 'P1DT', 'P1W1D', 'P01D', 'P1.5DT1H', 'P1D/P1D', '2024/2025/2026', '12Z/13'],
  ])('refuses %j', (text) => {
    expect(() => any.encode(text)).toThrow(/expected a time of ISO 8601/);
  });

  it.each([
    ['DATE', '1581-12-31'],
    ['DATE', '2024-065'],
    ['TIME-OF-DAY', '12:00:00Z'],
    ['DURATION', '2024/P1D'],
    [settings('Midnight=Start'), '24:00'],
    [settings('Recurrence=R1'), 'R10/P1D'],
  ])('%s does not hold %s', (type, text) => {
    expect(() => codecOf(type).encode(text)).toThrow(
      expect.objectContaining({ code: 'constraint' }),
    );
    expect(any.decode(any.encode(text))).toBe(text);
  });

  it('refuses a day that the month lacks on decoding too', () => {
    expect(() => codecOf('DATE').decode(fromHex('047c'))).toThrow(/2006-02-31/);
  });

  it('writes an excused value only where the encoding has room for it', () => {
    const lenient = { onViolation: () => undefined };
    const date = codecOf('DATE');
    expect(date.decode(date.encode('1500-01-01', lenient), lenient)).toBe('1500-01-01');
    expect(() => date.encode('2024-065', lenient)).toThrow(/has room for/);
  });
});
