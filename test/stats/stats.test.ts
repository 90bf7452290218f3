import fc from 'fast-check';
import trakr from 'trakr';
import { expect, test } from 'vitest';
import { Stats } from '../../src/on.js';
import { expectWithin } from '../support/numbers.js';

test('the figures of a known set are exact', () => {
  const values = [2, 4, 4, 4, 5, 5, 7, 9];
  expect(Stats.compute(values, true)).toMatchObject({
    cnt: 8,
    sum: 40,
    avg: 5,
    var: 4,
    std: 2,
    min: 2,
    max: 9,
    p50: 4.5,
    exact: true,
    rejected: 0,
  });
  expect(Stats.variance(values)).toBe(32 / 7);
});

test("every figure and helper agrees with trakr's", () => {
  const values = fc.array(
    fc.integer({ min: 1, max: 1e6 }).map((n) => n / 100),
    { minLength: 2, maxLength: 60, size: 'max' },
  );
  fc.assert(
    fc.property(values, fc.boolean(), (list, population) => {
      const close = (ours, theirs) => expect(ours).toBeCloseTo(theirs, 5);
      const ours = Stats.compute(list, population);
      for (const [field, theirs] of Object.entries(trakr.Stats.compute(list, population))) {
        close(ours[field], theirs);
      }
      for (const helper of ['min', 'max', 'sum', 'mean', 'median']) {
        close(Stats[helper](list), trakr.Stats[helper](list));
      }
      for (const helper of [
        'variance',
        'standardDeviation',
        'standardErrorOfMean',
        'marginOfError',
        'relativeMarginOfError',
      ]) {
        close(Stats[helper](list, population), trakr.Stats[helper](list, population));
      }
      close(Stats.percentile(list, 0.3), trakr.Stats.percentile(list, 0.3));
      close(Stats.ptile(list, 0.3), trakr.Stats.ptile(list, 0.3));
    }),
  );
});

test('one value has no variance, and no values give zeros', () => {
  expect(Stats.compute([7])).toMatchObject({ avg: 7, var: 0, sem: 0, moe: 0, rme: 0, p99: 7 });
  expect(new Set(Object.values(Stats.compute([])))).toEqual(new Set([0, true]));
});

test('no finite input gives a figure that is not finite', () => {
  fc.assert(
    fc.property(fc.array(fc.double({ noNaN: true, noDefaultInfinity: true })), (values) => {
      const { exact, ...figures } = Stats.compute(values);
      expect(exact).toBe(true);
      expect(Object.values(figures).filter((it) => !Number.isFinite(it))).toEqual([]);
    }),
  );
});

test('a sum keeps what cancellation would lose', () => {
  expect(Stats.sum([1e16, 1, -1e16])).toBe(1);
  expect(Stats.sum(Array(10).fill(0.1))).toBe(1);
});

test('the mean survives a sum that overflows', () => {
  expectWithin(Stats.mean([1e308, 1.5e308, 1.7e308]), 1.4e308, 1e-12);
});

test('what is not a finite number is rejected, and the input is left as it was', () => {
  const values = [3, NaN, 1, Infinity, '2', null];
  expect(Stats.compute(values)).toMatchObject({ cnt: 2, sum: 4, rejected: 4 });
  expect(values).toEqual([3, NaN, 1, Infinity, '2', null]);
});
