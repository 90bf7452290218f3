import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Buckets, keyOf } from '../../src/stats/buckets.js';
import { Ledger } from '../../src/stats/ledger.js';
import { Summary } from '../../src/stats/summary.js';

function countsOf(buckets) {
  const counts = [];
  buckets.forEach((key, count) => counts.push([key, count]));
  return counts;
}

const value = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.integer({ min: -4, max: 5000 }),
  fc.constantFrom(0, -0, Number.MIN_VALUE, 2 ** -1022, 2 ** -1021, Number.MAX_VALUE),
);

test('every value is counted in its own bucket, whatever came before it', () => {
  const batches = fc.array(fc.array(value, { maxLength: 64, size: 'max' }), { maxLength: 5 });
  fc.assert(
    fc.property(batches, (list) => {
      const ledger = new Ledger();
      const singly = new Buckets();
      for (const batch of list) ledger.add(Float64Array.from(batch));
      for (const it of list.flat()) singly.add(keyOf(it), 1);
      expect(countsOf(new Summary().merge(ledger).buckets)).toEqual(countsOf(singly));
    }),
  );
});
