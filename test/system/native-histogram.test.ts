// native-hdr-histogram, from npm, beside our Histogram.

import fc from 'fast-check';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { Histogram } from '../../src/histogram/index.js';
import { installed } from './programs.js';

const Native = createRequire(`${installed}/`)('native-hdr-histogram');

const value = fc.oneof(fc.nat(300), fc.nat(100_000));
const script = fc.record({
  shape: fc.tuple(fc.constantFrom(1, 4, 100), fc.constant(100_000), fc.integer({ min: 1, max: 3 })),
  records: fc.array(fc.tuple(value, fc.integer({ min: 1, max: 5 })), {
    minLength: 1,
    maxLength: 12,
  }),
  interval: fc.integer({ min: 300, max: 50_000 }),
  probe: value,
});

function play(Kind, { shape, records, interval, probe }) {
  const [plain, corrected, sum, small] = [shape, shape, shape, [1, 2047, 3]].map(
    (it) => new Kind(...it),
  );
  for (const [recorded, count] of records) {
    plain.record(recorded, count);
    corrected.recordCorrectedValue(recorded, interval);
  }
  return {
    dropped: [sum.add(plain), sum.add(plain, interval), small.add(plain)],
    counts: [plain, corrected, sum].map((it) => [it.totalCount, it.recordedcounts()]),
    linear: plain.linearcounts(interval),
    log: [plain.logcounts(Math.max(10, shape[0]), 2), plain.logcounts(interval, 10)],
    percentiles: [plain.percentiles(), plain.percentiles(4)],
    equivalents: ['lowestEquivalentValue', 'highestEquivalentValue', 'nextNonEquivalentValue'].map(
      (it) => plain[it](probe),
    ),
    equivalent: [
      plain.valuesAreEquivalent(probe, probe + 3),
      plain.medianEquivalentValue(probe),
      plain.countAtValue(records[0][0]),
    ],
    range: [plain.lowestTrackableValue, plain.highestTrackableValue, plain.significantFigures],
    reset: plain.reset().totalCount,
  };
}

test('the same calls give the same figures', () => {
  fc.assert(
    fc.property(script, (it) => void expect(play(Histogram, it)).toEqual(play(Native, it))),
  );
});
