import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  comment,
  format,
  js,
  key,
  literal,
  member,
  Names,
  ownMember,
  Program,
  setMember,
  type Code,
} from '../src/index.js';

const run = (code: Code) => new Function(`"use strict";\n${format(code)}`)();

const hostile = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.constantFrom(
    '__proto__',
    'constructor',
    '*/ throw 1; /*',
    '"; throw 1; "',
    '`${x}`',
    '</script>',
    '\u2028',
    '\ud800',
    'class',
    '{',
    '',
  ),
);

test('any text stays data, wherever it is put', () => {
  fc.assert(
    fc.property(hostile, (text) => {
      const name = new Names().take(text);
      const code = js`${comment(text)}
        const ${name} = { ${key(text)}: ${text} }, $other = {}, $absent = ${ownMember(js`$other`, text)};
        ${setMember(js`$other`, text, member(name, text))}
        return [Object.entries(${name}), Object.entries($other), $absent];`;
      expect(run(code)).toEqual([[[text, text]], [[text, text]], undefined]);
      expect(String(code)).not.toContain('</');
    }),
    { seed: 3, numRuns: 300 },
  );
});

test('literals rebuild plain data', () => {
  const value = {
    a: [1, -2, -0, NaN, -Infinity, -(2n ** 70n)],
    'b-c': new Uint8Array([1, 2]),
    d: null,
  };
  expect(run(js`return ${literal(value)};`)).toEqual(value);
  expect(run(js`return 1 -${-2} * ${-3} ** 2;`)).toBe(19);
});

test('a bare string is not taken for code', () => {
  expect(() => js`${['throw 1'] as never}`).toThrow(/must be code/);
  expect(() => js`${{ toString: () => 'throw 1' } as never}`).toThrow(/only code and literals/);
});

test('names are distinct, and keep the letters of any script', () => {
  const names = new Names(['taken']);
  const hints = ['a-b', 'a_b', 'taken', 'class', '9', 'Größe', 'Object'];
  expect(hints.map((hint) => String(names.take(hint)))).toEqual([
    'a_b',
    'a_b_2',
    'taken_2',
    'class_2',
    '_9',
    'Größe',
    'Object_2',
  ]);
});

function parity(program: Program, generated: string[], odd: boolean): Code {
  const hint = odd ? 'isOdd' : 'isEven';
  return program.function(hint, hint, (name) => {
    generated.push(hint);
    return js`function ${name}(n) {
      return n === ${program.constant('ZERO', js`0`)} ? ${!odd} : ${parity(program, generated, !odd)}(${program.import('lib', 'less')}(n));
    }`;
  });
}

test('a program generates each function once, across evaluations', () => {
  const [program, generated] = [new Program(), []];
  const modules = { lib: { less: (n: number) => n - 1 } };
  expect(program.evaluate(js`${parity(program, generated, true)}(7)`, modules)).toBe(true);
  expect(program.evaluate(js`${parity(program, generated, false)}(7)`, modules)).toBe(false);
  expect(generated).toEqual(['isOdd', 'isEven']);
});

test('the same program is written as an indented module', () => {
  const program = new Program();
  expect(program.toModule(js`export { ${parity(program, [], true)} };`))
    .toBe(`import { less } from "lib";
const ZERO = 0;
function isOdd(n) {
  return n === ZERO ? false : isEven(less(n));
}

function isEven(n) {
  return n === ZERO ? true : isOdd(less(n));
}

export { isOdd };
`);
});
