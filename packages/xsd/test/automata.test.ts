import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { patternCharacters } from '../src/index.js';
import { compilePatterns } from '../src/pattern/pattern.js';
import { compile, element, root } from './schemas.js';

describe('patterns', () => {
  test.each([
    ['[a-z-[aeiou]]+', 'rhythm', 'rhyme'],
    ['^a$', '^a$', 'a'],
    ['\\i\\c*', 'a:b-1', '1a'],
    ['\\p{IsGreek}\\P{Lu}', 'αb', 'αB'],
    ['.', '😀', '\n'],
    ['\\d{2,}', '١٢', '1'],
    ['[+-]|', '', '+-'],
  ])('%s matches %j and not %j', (pattern, good, bad) => {
    const matches = compilePatterns([pattern]);
    expect([matches(good), matches(bad)]).toEqual([true, false]);
  });

  test.each(['(a', 'a)', '[]', '[b-a]', 'a**', 'a{2,1}', '\\b', '(?:a)', '\\p{IsKlingon}'])(
    '%s is refused',
    (pattern) => {
      expect(() => compilePatterns([pattern])).toThrow(/character \d+/);
    },
  );

  test('agree with RegExp on nested counts', () => {
    const count = fc.constantFrom('', '?', '*', '+', '{2}', '{0,2}', '{2,3}', '{3,}');
    const pattern = (depth: number): fc.Arbitrary<string> =>
      depth === 0
        ? fc.constantFrom('a', 'b', '[ab]')
        : fc
            .tuple(pattern(depth - 1), count, fc.constantFrom('', '|'), pattern(depth - 1), count)
            .map(([a, inner, bar, b, outer]) => `((${a})${inner}${bar}${b})${outer}`);
    const texts = fc.array(fc.stringMatching(/^[ab]{0,8}$/), { minLength: 10 });
    const property = fc.property(pattern(2), texts, (source, inputs) => {
      const matches = compilePatterns([source]);
      for (const input of inputs)
        expect(matches(input)).toBe(new RegExp(`^(${source})$`).test(input));
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  test.each([
    '(a+)+b',
    '(a|aa)*b',
    '(a*)*(a*)*b',
    '((a{1,1000}){1,1000}){1,1000}b',
    'a{1,999999999999}b',
  ])('%s does not backtrack', (pattern) => {
    const matches = compilePatterns([pattern]);
    expect([matches('a'.repeat(6000)), matches(`${'a'.repeat(6000)}b`)]).toEqual([false, true]);
  });

  test('list their characters, up to a limit', () => {
    expect(patternCharacters(['[a-d-[b]]{2}', 'x?'], 255)).toEqual([97, 99, 100, 120]);
    expect(patternCharacters(['\\d'], 255)).toBeUndefined();
  });
});

describe('content models', () => {
  test('count exactly, beyond the states that are kept', () => {
    const schema = compile(
      root(`<xs:sequence>${element('a', 'minOccurs="7000" maxOccurs="7001"')}</xs:sequence>`),
    );
    const faults = (n: number) => schema.validate(`<r>${'<a>1</a>'.repeat(n)}</r>`).length;
    expect([6999, 7000, 7001, 7002].map(faults)).toEqual([1, 0, 0, 1]);
  });

  test('take huge nested counts', () => {
    const huge = 'maxOccurs="99999999999999999999"';
    const schema = compile(
      root(
        `<xs:sequence ${huge}><xs:choice ${huge}>${element('a', huge)}${element('b')}</xs:choice></xs:sequence>`,
      ),
    );
    expect(schema.validate(`<r>${'<a>1</a><b>2</b>'.repeat(1000)}</r>`)).toEqual([]);
    expect(schema.validate('<r/>')).toHaveLength(1);
  });
});
