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

test('every value is counted in its own bucket, under its own tag', () => {
  const additions = fc.array(fc.tuple(fc.nat(3), value), { maxLength: 200, size: 'max' });
  fc.assert(
    fc.property(additions, (list) => {
      const ledger = new Ledger();
      const singly = [0, 1, 2, 3].map(() => new Buckets());
      for (const [tag, it] of list) {
        ledger.reserve(tag + 1);
        ledger.add(tag, it);
        singly[tag].add(keyOf(it), 1);
      }
      singly.forEach((buckets, tag) => {
        const part = ledger.part(tag) ?? new Summary();
        expect(countsOf(new Summary().merge(part).buckets)).toEqual(countsOf(buckets));
      });
    }),
  );
});
