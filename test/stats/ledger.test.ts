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
  fc.assert(
    fc.property(fc.array(value, { minLength: 1, maxLength: 200, size: 'max' }), (values) => {
      const ledger = new Ledger();
      for (const it of values) if (!ledger.fold(it)) ledger.foldSlowly(it);
      const singly = new Buckets();
      for (const it of values) singly.add(keyOf(it), 1);
      const { buckets } = Summary.of(new Float64Array(0), ledger.parts());
      expect(countsOf(buckets)).toEqual(countsOf(singly));
    }),
  );
});
