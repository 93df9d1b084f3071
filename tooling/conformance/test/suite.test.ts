import { expect, test } from 'vitest';
import { runSuite } from '../src/suite.js';

const good = { set: 's', id: 'good', run() {} };
const bad = {
  set: 's',
  id: 'bad',
  run() {
    throw new Error('wrong bytes');
  },
};

test.each([
  ['an unlisted failure', [bad], {}, 's/bad: wrong bytes'],
  ['a failure listed without a reason', [bad], { 's/bad': '' }, 's/bad: wrong bytes'],
  ['a listed case that passes', [good], { 's/good': 'why' }, 'passes, but is listed'],
  ['a listed case that is gone', [good], { 's/gone': 'why' }, 'does not exist'],
  ['an empty suite', [], {}, 'no cases'],
])('%s fails the run', async (_, cases, known, problem) => {
  expect((await runSuite(() => cases, known)).problems).toEqual([expect.stringContaining(problem)]);
});

test('a listed failure is counted apart', async () => {
  const { sets, problems } = await runSuite(() => [good, bad], { 's/bad': 'why' });
  expect(problems).toEqual([]);
  expect(sets.get('s')).toEqual({ passed: 1, known: 1, total: 2 });
});
