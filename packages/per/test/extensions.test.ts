import { expect, test, vi } from 'vitest';
import { codecsOf, hex, toHex } from './schemas.js';

const many = Array.from({ length: 70 }, (_, i) => `x${i} NULL OPTIONAL`).join();

test.each([
  [
    'SEQUENCE { a BOOLEAN, ..., b NULL }',
    'SEQUENCE { a BOOLEAN, ..., b NULL, c INTEGER, d NULL }',
    { a: true, c: 5 },
  ],
  [
    'SEQUENCE { a BOOLEAN, ..., b NULL }',
    'SEQUENCE { a BOOLEAN, ..., b NULL, c INTEGER }',
    { a: true, b: null },
  ],
  ['SEQUENCE { ... }', `SEQUENCE { ..., ${many} }`, { x0: null, x24: null, x69: null }],
  ['CHOICE { a NULL, ... }', 'CHOICE { a NULL, ..., b NULL, c IA5String }', { c: 'new' }],
  ['ENUMERATED { a, ..., b }', 'ENUMERATED { a, ..., b, c, d }', 'd'],
])('%s relays what a newer sender adds, bit for bit', (older, newer, value) => {
  for (const rules of ['aper', 'uper'] as const) {
    const bytes = codecsOf(newer)[rules].encode(value);
    const old = codecsOf(older)[rules];
    expect(codecsOf(newer)[rules].decode(bytes)).toEqual(value);
    expect(toHex(old.encode(old.decode(bytes)))).toBe(toHex(bytes));
  }
});

test('unknown parts have the shapes of the manual', () => {
  expect(codecsOf('SEQUENCE { ... }').aper.decode(hex('8140 01ff'))).toEqual({
    $unknown: { rules: 'aper', bitmapLength: 2, additions: [{ index: 1, bytes: hex('ff') }] },
  });
  expect(codecsOf('CHOICE { a NULL, ... }').aper.decode(hex('82 01ff'))).toEqual({
    $unknown: { rules: 'aper', index: 2, bytes: hex('ff') },
  });
  expect(codecsOf('ENUMERATED { a, b, ... }').aper.decode(hex('81'))).toBe('$unknown:3');
});

test("an older sender's mandatory addition may be missing, and its bitmap comes back longer", () => {
  const { aper } = codecsOf('SEQUENCE { ..., a NULL, b BOOLEAN }');
  const value = aper.decode(hex('8080 0100'));
  expect([value, toHex(aper.encode(value))]).toEqual([{ a: null }, '81800100']);
});

test('other rules refuse unknown parts, unless additions may be dropped', () => {
  const { aper, uper } = codecsOf('SEQUENCE { inner SEQUENCE { ... } }');
  const value = aper.decode(hex('8080 01ff'));
  expect(() => uper.encode(value)).toThrow(
    'inner: the unknown addition number 0 from aper cannot be encoded in uper',
  );
  const onDropped = vi.fn();
  expect(toHex(uper.encode(value, { onDropped }))).toBe('00');
  expect(onDropped).toHaveBeenCalledExactlyOnceWith(expect.objectContaining({ path: 'inner' }));

  const choice = codecsOf('CHOICE { a NULL, ... }');
  expect(() => choice.uper.encode(choice.aper.decode(hex('8001ff')), { onDropped })).toThrow(
    /cannot be encoded in uper/,
  );
});

test('an open type is Raw when no row matches, or when lazy', () => {
  const { aper, uper } = codecsOf(
    'SEQUENCE { id C.&id ({S}), v C.&T ({S}{@id}) }  C ::= CLASS { &id INTEGER (0..255), &T }  S C ::= { { &id 1, &T BOOLEAN }, ... }',
  );
  const v = { $raw: hex('80'), rules: 'aper' };
  expect(aper.decode(hex('090180'))).toEqual({ id: 9, v });
  expect(aper.decode(hex('010180'), { lazyOpenTypes: true })).toEqual({ id: 1, v });
  expect(toHex(aper.encode({ id: 1, v }))).toBe('010180');
  expect(() => uper.encode({ id: 1, v })).toThrow(
    'v: undecoded contents from aper cannot be encoded in uper',
  );
  expect(() => aper.encode({ id: 9, v: true })).toThrow(/the schema selects no type here/);
});

test('contents are Raw in rules that are not at hand, or when their fault is excused', () => {
  const foreign = codecsOf(
    'OCTET STRING (CONTAINING NULL ENCODED BY { joint-iso-itu-t asn1(1) 2 1 })',
  ).uper;
  expect(foreign.decode(hex('020500'))).toEqual({ $raw: hex('0500'), rules: 'der' });

  const { uper } = codecsOf(
    'SEQUENCE { a OCTET STRING (CONTAINING SEQUENCE { n INTEGER }), b BOOLEAN }',
  );
  expect(() => uper.decode(hex('010580'))).toThrow(
    expect.objectContaining({ code: 'truncated', path: 'a.containing.n' }),
  );
  const onViolation = vi.fn();
  const value = { a: { $raw: hex('05'), rules: 'uper' }, b: true };
  expect(uper.decode(hex('010580'), { onViolation })).toEqual(value);
  expect(onViolation).toHaveBeenCalledOnce();
  expect(uper.trace(hex('010580'), { onViolation }).fields.at(-1)).toMatchObject({
    path: 'b',
    depth: 1,
    value: true,
  });
});
