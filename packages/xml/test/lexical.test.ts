import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as xml from '../src/index.js';

const seeded = { seed: 3, numRuns: 2000 };
const refusal = (code: string) => expect.objectContaining({ name: 'CodecError', code });

test.each([
  [xml.parseBoolean, ' 1\n', true],
  [xml.parseBoolean, 'false', false],
  [xml.parseInteger, '+007', 7],
  [xml.parseInteger, '-0', 0],
  [xml.parseInteger, '9007199254740992', 2n ** 53n],
  [xml.parseDecimal, '-000.0', '0'],
  [xml.parseDecimal, '+01.10000000000000000000000010', '1.1000000000000000000000001'],
  [xml.parseDouble, '-0', -0],
  [xml.parseDouble, '.5e+1', 5],
  [xml.parseDouble, '-INF', -Infinity],
  // Just over, on and under the tie between 1 and the next float; and just under overflow.
  [xml.parseFloat32, '1.00000005960464477539062501', 1 + 2 ** -23],
  [xml.parseFloat32, '1.000000059604644775390625', 1],
  [xml.parseFloat32, '-1.00000017881393432617187499', -1 - 2 ** -23],
  [xml.parseFloat32, '340282356779733661637539395458142568447', 2 ** 128 - 2 ** 104],
  [xml.parseHexBinary, ' 0aFF ', Uint8Array.of(10, 255)],
  [xml.parseBase64Binary, 'Z g\n= =', Uint8Array.of(102)],
  [xml.parseBitString, '10 1', { bytes: Uint8Array.of(0xa0), length: 3 }],
  [
    xml.parseDuration,
    '-P1DT90M0.50S',
    { negative: true, days: 1, minutes: 90, seconds: 0, fraction: '50' },
  ],
])('%o reads %j', (parse, text, value) => {
  expect(parse(text)).toEqual(value);
});

test.each([
  [xml.parseBoolean, ['TRUE', '', '\u00a0true']],
  [xml.parseInteger, ['', '1.0', '1e3', '0x10', '1 2', '+']],
  [xml.parseDecimal, ['.', '1e3', '1,5', 'NaN']],
  [xml.parseDouble, ['', 'Infinity', '+INF', 'nan', '1e', '0x1']],
  [xml.parseHexBinary, ['A', 'A B', 'GG']],
  [xml.parseBase64Binary, ['Zg', 'Zg=', 'Zh==', 'Z===', 'Zg==Zg==', 'Zm9v=', 'Zm9-']],
  [xml.parseBitString, ['012']],
  [xml.parseDuration, ['P', 'PT', 'P1DT', 'P1S', 'P-1Y', 'P1M2Y', 'P1.5D', 'PT1.S']],
])('%o refuses bad text', (parse, texts) => {
  for (const text of texts) expect(() => parse(text), text).toThrow(refusal('malformed'));
});

test('a huge integer is refused, however many zeros are not', () => {
  expect(() => xml.parseInteger('9'.repeat(20_000))).toThrow(refusal('limit'));
  expect(xml.parseInteger(`${'0'.repeat(20_000)}1`)).toBe(1);
});

describe('number formats', () => {
  test.each([
    [12, { fractionMinDigits: 2, integerMinDigits: 4, signPresent: true }, '+0012.00'],
    [0.3, { integerMaxDigits: 0 }, '.3'],
    [0, { integerMaxDigits: 0 }, '0'],
    [1e21, {}, '1000000000000000000000'],
    [-1e-7, {}, '-0.0000001'],
    [12n, { pointPresent: true }, '12.'],
    ['1.005', { fractionDigits: 2 }, '1.01'],
    ['-0.004', { fractionDigits: 2 }, '0'],
    ['0.5', { fractionDigits: 0 }, '1'],
    ['99.96', { totalDigits: 3 }, '100'],
    ['0.01234', { totalDigits: 3 }, '0.012'],
  ])('the decimal %s with %j is %s', (value, format, text) => {
    expect(xml.formatDecimal(value, format)).toBe(text);
  });

  test.each([
    [1e21, undefined, '1E21'],
    [-0, undefined, '-0'],
    [1234.5, { expPresent: true }, '1.2345E3'],
    [1, { expPresent: true, expSignPresent: true, expDigits: 2, expSymbol: 'e' }, '1e+00'],
    [12.5, { integerMaxDigits: 0 }, '.125E2'],
    [9.996e30, { fractionDigits: 2 }, '1E31'],
    [123456, { totalDigits: 2 }, '120000'],
    [1234.5, { expMinValue: 6 }, '0.0012345E6'],
    [1e25, { expMaxValue: 22 }, '1000E22'],
    [1e-9, { expMinValue: 0, expMaxValue: 0 }, '0.000000001'],
  ] as const)('the double %s with %j is %s', (value, format, text) => {
    expect(xml.formatDouble(value, format)).toBe(text);
  });

  test.each([
    ['[0-9]{4}', '0042'],
    ['0\\d\\d', '042'],
    ['[+\\-]\\d{3,5}', '+042'],
    ['-?[0-9]+', '42'],
  ])('the pattern %s writes 42 as %s', (pattern, text) => {
    expect(xml.formatInteger(42, xml.integerFormatForPattern(pattern)!)).toBe(text);
    expect(text).toMatch(new RegExp(`^${pattern}$`));
  });

  test('other patterns give no format', () => {
    expect(['', '\\d|x', '\\d+\\.\\d'].map(xml.integerFormatForPattern)).toEqual(
      Array(3).fill(undefined),
    );
  });

  test('what does not fit is refused, not cut', () => {
    for (const write of [
      () => xml.formatDecimal(1234, { totalDigits: 3 }),
      () => xml.formatInteger(100, { integerMaxDigits: 2 }),
      () => xml.formatInteger(2 ** 53),
      () => xml.formatDecimal(NaN),
      () => xml.formatDecimal(1, { fractionMinDigits: 3, fractionDigits: 2 }),
      () => xml.formatFloat32(1e39),
    ])
      expect(write).toThrow(refusal('invalid-value'));
  });

  test('rounding agrees with Intl', () => {
    const property = fc.property(fc.bigInt(1n, 10n ** 9n), fc.nat(5), (units, fractionDigits) => {
      const text = `${units / 10n ** 6n}.${String(units % 10n ** 6n).padStart(6, '0')}`;
      const intl = new Intl.NumberFormat('en', {
        maximumFractionDigits: fractionDigits,
        useGrouping: false,
      });
      expect(xml.formatDecimal(text, { fractionDigits })).toBe(intl.format(text));
    });
    fc.assert(property, { ...seeded, numRuns: 500 });
  });

  test('no layout loses a double, and the default one is that of an empty format', () => {
    const small = fc.nat(4);
    const format = fc.record(
      {
        integerMinDigits: small,
        fractionMinDigits: small,
        expDigits: small,
        expMaxValue: small,
        expPresent: fc.boolean(),
        pointPresent: fc.boolean(),
        signPresent: fc.boolean(),
      },
      { requiredKeys: [] },
    );
    const property = fc.property(fc.double(), format, (value, layout) => {
      expect(xml.parseDouble(xml.formatDouble(value, layout))).toBe(value);
      expect(xml.formatDouble(value, {})).toBe(xml.formatDouble(value));
    });
    fc.assert(property, seeded);
  });

  test('a float is written short and reads back', () => {
    expect(xml.formatFloat32(0.1)).toBe('0.1');
    fc.assert(
      fc.property(fc.float(), (value) =>
        Object.is(xml.parseFloat32(xml.formatFloat32(value)), value),
      ),
      seeded,
    );
  });
});

test('base64 and hex agree with Node', () => {
  const property = fc.property(fc.uint8Array(), (bytes) => {
    const base64 = Buffer.from(bytes).toString('base64');
    expect(xml.formatBase64Binary(bytes)).toBe(base64);
    expect(xml.parseBase64Binary(base64)).toEqual(bytes);
    expect(xml.formatHexBinary(bytes)).toBe(Buffer.from(bytes).toString('hex').toUpperCase());
  });
  fc.assert(property, seeded);
});

test('named bits go both ways, and none is dropped', () => {
  const names = { read: 0, write: 2 };
  expect(xml.formatBitString(xml.parseNamedBits(' write\nread ', names))).toBe('101');
  expect(xml.formatNamedBits(xml.parseBitString('1010'), names)).toBe('read write');
  expect(() => xml.parseNamedBits('constructor', names)).toThrow('one of read, write');
  expect(() => xml.formatNamedBits(xml.parseBitString('01'), names)).toThrow('has a name');
});

describe('dates and times', () => {
  test.each([
    ['dateTime', '-12345-02-28T24:00:00.000-00:30'],
    ['dateTime', '2024-02-29T01:02:03.123456789012Z'],
    ['date', '99999999999999999999-12-31+14:00'],
    ['time', '23:59:59'],
    ['gYearMonth', '0001-01-05:00'],
    ['gYear', '2000-05:00'],
    ['gMonthDay', '--02-29'],
    ['gMonth', '--12Z'],
    ['gDay', '---31'],
  ] as const)('the %s %s is written as it was read', (type, text) => {
    expect(xml.formatDateTime(xml.parseDateTime(text, type), type)).toBe(text);
  });

  test.each([
    ['date', '1900-02-29', 'no day 29'],
    ['date', '0000-01-01', 'no year 0'],
    ['date', '01999-01-01', 'YYYY-MM-DD'],
    ['date', '2000-01-01+14:01', '14:00'],
    ['time', '24:00:00.1', 'ends at 24:00:00'],
    ['time', '23:59:60', 'no second 60'],
    ['dateTime', '2000-01-01 10:00:00', 'YYYY-MM-DDThh:mm:ss'],
  ] as const)('the %s %s is refused', (type, text, reason) => {
    expect(() => xml.parseDateTime(text, type)).toThrow(reason);
  });

  test('fields agree with Date', () => {
    const range = { min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true };
    const property = fc.property(fc.date(range), (date) => {
      expect(xml.parseDateTime(date.toISOString())).toMatchObject({
        year: date.getUTCFullYear(),
        month: date.getUTCMonth() + 1,
        day: date.getUTCDate(),
        second: date.getUTCSeconds(),
        timezone: 0,
      });
    });
    fc.assert(property, seeded);
  });

  test('impossible values are not written', () => {
    expect(() => xml.formatDateTime({ year: 2023, month: 2, day: 29 }, 'date')).toThrow(
      refusal('invalid-value'),
    );
    expect(() => xml.formatDateTime({ year: 2023 }, 'date')).toThrow('the month');
    expect(() => xml.formatDuration({ days: -1 })).toThrow(refusal('invalid-value'));
  });

  test.each(['PT0S', '-P1Y2M3DT4H5M6.70S', 'P0M', 'PT99999999999999999999H'])(
    'the duration %s is written as it was read',
    (text) => {
      expect(xml.formatDuration(xml.parseDuration(text))).toBe(text);
    },
  );
});
