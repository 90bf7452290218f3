import fc from 'fast-check';
import { expect, test } from 'vitest';
import { emptyProfile } from '../../src/profile/profile.js';
import { asSummary } from '../../src/profile/rows.js';
import { subtractRow } from '../../src/profile/subtract.js';
import { profileOfValues, rowsOf } from './profiles.js';

const savedRow = (values) => profileOfValues(values).rows.find(({ name }) => name === 'x');
const figuresOf = (row) => rowsOf({ ...emptyProfile(), rows: [row] })[0];
const values = fc.array(fc.integer({ min: -50, max: 5000 }), {
  minLength: 1,
  maxLength: 150,
  size: 'max',
});

test('two profiles differ by what came between them, bucket by bucket', () => {
  fc.assert(
    fc.property(values, values, (earlier, later) => {
      const news = subtractRow(savedRow([...earlier, ...later]), savedRow(earlier));
      expect(asSummary(news).buckets).toEqual(asSummary(savedRow(later)).buckets);
      const [ours, truth] = [news, savedRow(later)].map(figuresOf);
      expect([ours.cnt, ours.sum]).toEqual([truth.cnt, truth.sum]);
      expect(ours.avg).toBeCloseTo(truth.avg, 9);
      expect(ours.var).toBeCloseTo(truth.var, 3);
      expect(Math.abs(ours.max - truth.max)).toBeLessThanOrEqual(Math.abs(truth.max) / 100);
    }),
  );
});

test('no news is no row, and a row that has started afresh is all news', () => {
  expect(subtractRow(savedRow([1, 2]), savedRow([1, 2]))).toBeUndefined();
  expect(subtractRow(savedRow([3]), savedRow([1, 2]))).toMatchObject({ values: [3] });
});
