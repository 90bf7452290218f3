import { expect, test } from 'vitest';
import { criticalValue } from '../../src/stats/student.js';
import { diff, render } from '../../src/report/index.js';
import { range, seededRandom } from '../support/numbers.js';
import { profileOfTimes } from './profiles.js';

const random = seededRandom(4);
const around = (ms, calls) => range(calls).map(() => ms * (0.5 + random()));
const rowOf = (before, after, options?) =>
  diff(profileOfTimes({ x: before }), profileOfTimes({ x: after }), options).rows[0];

test.each([
  [0.05, 1, 12.706],
  [0.05, 2, 4.303],
  [0.01, 5, 4.032],
  [0.05, 30, 2.042],
  [0.001, 100, 3.39],
])('the critical t for p = %d and %d degrees of freedom is the tabled %d', (p, freedom, t) => {
  expect(criticalValue(p, freedom)).toBeCloseTo(t, 2);
});

test('a change that is significant and large is real', () => {
  expect(rowOf([9, 10, 11, 10], [19, 20, 21, 20, 20])).toMatchObject({
    verdict: 'slower',
    calls: { before: 4, after: 5, change: 0.25 },
    mean: { before: 10, after: 20, change: 1, real: true },
    p99: { real: false },
  });
  expect(rowOf(around(10, 5000), around(8, 5000))).toMatchObject({
    verdict: 'faster',
    p99: { real: true },
  });
});

test('a change that is only significant, or only large, is not', () => {
  const [before, after] = [around(10, 50_000), around(10.2, 50_000)];
  expect(rowOf(before, after).pValue).toBeLessThan(1e-6);
  expect(rowOf(before, after).verdict).toBe('unclear');
  expect(rowOf(before, after, { minChange: 0.01 }).verdict).toBe('slower');
  expect(rowOf([1, 30, 2], [50, 3, 9]).verdict).toBe('unclear');
  expect(rowOf([1], [100]).verdict).toBe('untested');
});

test('chance alone finds no change among 500 names', () => {
  const noise = () =>
    profileOfTimes(Object.fromEntries(range(500).map((i) => [i, around(10, 20)])));
  expect(new Set(diff(noise(), noise()).rows.map(({ verdict }) => verdict))).toEqual(
    new Set(['unclear']),
  );
});

test('it reads as a table, with the names that came and went', () => {
  const result = diff(
    profileOfTimes({ slow: [1, 1], same: [2, 4], gone: [5] }),
    profileOfTimes({ slow: [3, 3], same: [2, 4], came: [7] }),
  );
  expect(render(result)).toMatchInlineSnapshot(`
    "tickmark: 1 slower, 1 added, 1 removed among 4 names

    name      calls  change               mean  change                p99  change  verdict
    app slow  2 → 2   0.0%   1.00 ms → 3.00 ms  +200%*  1.00 ms → 3.00 ms  +200%   slower
    app came  – → 1                – → 7.00 ms                – → 7.00 ms          added
    app gone  1 → –                5.00 ms → –                5.00 ms → –          removed
    app same  2 → 2   0.0%   3.00 ms → 3.00 ms   0.0%   3.98 ms → 3.98 ms   0.0%   no clear change

    * real: significant (p < 0.01) and at least 5.0%
    "
  `);
  expect(render(result, { format: 'csv', top: 1 }).split('\n')[1]).toBe(
    'app,slow,time,slower,2,2,0,1,3,2,true,1,3,2,false,0',
  );
  expect(
    JSON.parse(render(result, { format: 'json', sort: 'mean' })).map(({ name }) => name),
  ).toEqual(['came', 'gone', 'same', 'slow']);
});
