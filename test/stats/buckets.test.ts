import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Buckets, keyOf } from '../../src/stats/buckets.js';

function countsOf(buckets) {
  const counts = [];
  buckets.forEach((key, count) => counts.push([key, count]));
  return counts;
}

const value = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.integer({ min: -4, max: 5000 }),
  fc.constantFrom(0, -0, Number.MIN_VALUE, 2 ** -1022, Number.MAX_VALUE),
);

test.each([10, 500, 5000])('a run of %i values is counted as if they came one by one', (length) => {
  const property = fc.property(fc.array(value, { minLength: 1 }), (some) => {
    const values = Float64Array.from({ length }, (_, i) => some[i % some.length]);
    const [together, singly] = [new Buckets(), new Buckets()];
    together.addValues(values, 3, length, Math.max(...some));
    for (const it of values.subarray(3)) singly.add(keyOf(it), 1);
    expect(countsOf(together)).toEqual(countsOf(singly));
  });
  fc.assert(property);
});
