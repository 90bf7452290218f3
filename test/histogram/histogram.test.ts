import fc from 'fast-check';
import * as hdr from 'hdr-histogram-js';
import { createHistogram as createNodeHistogram } from 'node:perf_hooks';
import { describe, expect, test } from 'vitest';
import { createHistogram, Histogram } from '../../src/histogram/index.js';
import { freezeClock } from '../support/clock.js';
import { expectWithin, range, seededRandom } from '../support/numbers.js';

const { MAX_SAFE_INTEGER } = Number;

const buildPeer = (lowest, highest, figures) =>
  hdr.build({
    lowestDiscernibleValue: lowest,
    highestTrackableValue: highest,
    numberOfSignificantValueDigits: figures,
    bitBucketSize: 64,
  });

describe.each([1, 2, 3, 4, 5])('with %d figures', (figures) => {
  const random = seededRandom(figures);
  const cases = [
    [1, 3.6e9],
    [1000, 2 ** 42],
  ].map(([lowest, highest]) => ({
    lowest,
    highest,
    values: range(2000).map(() => Math.ceil(highest ** random())),
  }));

  test.each(cases)("from $lowest, every figure is Node's", ({ lowest, highest, values }) => {
    const [ours, node] = [createHistogram, createNodeHistogram].map((create) =>
      create({ lowest, highest, figures }),
    );
    for (const value of [...values, 4 * highest]) for (const it of [ours, node]) it.record(value);
    for (const field of ['count', 'exceeds', 'min', 'max', 'minBigInt', 'countBigInt'])
      expect(ours[field], field).toBe(node[field]);
    for (const field of ['mean', 'stddev']) expectWithin(ours[field], node[field], 1e-12);
    for (const p of [0.001, 12.34, 50, 66.67, 99.9, 99.97, 100])
      expect(ours.percentile(p)).toBe(node.percentile(p));
    expect([...ours.percentiles]).toEqual([...node.percentiles]);
  });

  test.each(cases)(
    "from $lowest, each side decodes hdr-histogram-js's encoding",
    ({ lowest, highest, values }) => {
      const [ours, peer] = [
        new Histogram(lowest, highest, figures),
        buildPeer(lowest, highest, figures),
      ];
      values.forEach((value, i) => {
        ours.record(value, 1 + (i % 4));
        peer.recordValueWithCount(value, 1 + (i % 4));
      });
      const theirsOfOurs = hdr.decodeFromCompressedBase64(String(ours.encode()), 64);
      const oursOfTheirs = Histogram.decode(hdr.encodeIntoCompressedBase64(peer));
      expect([ours.count, oursOfTheirs.count, theirsOfOurs.totalCount]).toEqual([5000, 5000, 5000]);
      expect(String(oursOfTheirs.encode())).toBe(String(ours.encode()));
      // At whole ranks: between two, it rounds up, and Node and we to the nearer.
      for (const p of [1, 25, 50, 90, 99, 99.9, 100]) {
        expect([ours.percentile(p), theirsOfOurs.getValueAtPercentile(p)]).toEqual(
          Array(2).fill(peer.getValueAtPercentile(p)),
        );
      }
      expectWithin(ours.stddev(), peer.stdDeviation, 1e-12);
    },
  );
});

test('any safe integer is kept to its figures', () => {
  const values = fc.oneof(
    fc.maxSafeNat(),
    fc.nat(5000),
    fc.nat(53).map((bits) => 2 ** bits - 1),
  );
  fc.assert(
    fc.property(values, fc.integer({ min: 1, max: 3 }), (value, figures) => {
      const histogram = new Histogram(1, MAX_SAFE_INTEGER, figures);
      expect(histogram.record(value)).toBe(true);
      expect(histogram.min() <= value && value <= histogram.max()).toBe(true);
      expect(histogram.max() - histogram.min()).toBeLessThanOrEqual(value / 10 ** figures);
    }),
  );
});

test('0 is a value, fractions round down, and what is out of range is counted', () => {
  const histogram = new Histogram();
  expect([0, 2.9, 100.5, 7n].map((value) => histogram.record(value))).toEqual([
    true,
    true,
    true,
    true,
  ]);
  expect([101, -1, NaN, '5', 2n ** 70n].some((value) => histogram.record(value, 2))).toBe(false);
  expect([
    histogram.count,
    histogram.exceeds,
    histogram.min(),
    histogram.max(),
    histogram.mean(),
  ]).toEqual([4, 10, 0, 100, 27.25]);
  histogram.reset();
  expect([
    histogram.count,
    histogram.exceeds,
    histogram.max(),
    histogram.stddev(),
    histogram.percentile(50),
  ]).toEqual([0, 0, 0, 0, 0]);
});

test('percentiles() halves the distance to 100', () => {
  const histogram = new Histogram(1, 100);
  for (const i of range(42)) histogram.record(i + 1);
  expect(histogram.percentiles().map(Object.values)).toEqual([
    [0, 1],
    [50, 21],
    [75, 32],
    [87.5, 37],
    [93.75, 40],
    [96.875, 41],
    [98.4375, 42],
    [100, 42],
  ]);
});

test('recordCorrected adds what hdr-histogram-js adds, in time that does not depend on the stall', () => {
  fc.assert(
    fc.property(fc.nat(50_000), fc.nat(3000), (value, interval) => {
      const [ours, peer] = [new Histogram(1, 1e5, 2), buildPeer(1, 1e5, 2)];
      ours.recordCorrected(value, interval);
      peer.recordValueWithExpectedInterval(value, interval);
      expect(ours.encode()).toEqual(
        Histogram.decode(hdr.encodeIntoCompressedBase64(peer)).encode(),
      );
    }),
  );
  const histogram = new Histogram(1, 1e15);
  histogram.recordCorrected(1e15, 1);
  expect(histogram.count).toBe(1e15);
});

test('add works across ranges, and counts what does not fit', () => {
  const [narrow, wide] = [new Histogram(1, 1000, 3), new Histogram(1, 1e9, 1)];
  for (const value of [5, 640, 1e6, 1e10]) wide.record(value);
  narrow.add(wide);
  narrow.add(narrow);
  expect([narrow.count, narrow.exceeds, narrow.min(), narrow.max()]).toEqual([4, 4, 5, 640]);
});

test('recordDelta records the nanoseconds between calls', () => {
  const clock = freezeClock();
  const histogram = createHistogram();
  for (const ms of [5, 0.001, 0.002]) histogram.recordDelta(clock.advance(ms));
  expect([histogram.count, histogram.min, histogram.max]).toEqual([2, 1000, 2000]);
});

test("an empty createHistogram() is Node's too, and takes the options' older names", () => {
  expect(createNodeHistogram().toJSON()).toMatchObject(createHistogram().toJSON());
  const [a, b] = [
    createHistogram({ lowest: 1n, highest: 100n }),
    createHistogram({ highest: 2n ** 63n - 1n }),
  ];
  for (const value of [3n, 500n]) b.record(value);
  a.add(b);
  expect([a.percentileBigInt(100), a.exceedsBigInt, a.percentilesBigInt.get(100)]).toEqual([
    3n,
    1n,
    3n,
  ]);
});

test.each([
  [() => new Histogram(0), 'lowest must be'],
  [() => new Histogram(60, 100), 'max must be a whole number from 120'],
  [() => new Histogram(1, 2 ** 53), 'max must be'],
  [() => new Histogram(1, 100, 6), 'figures must be a whole number from 1 to 5, but is 6'],
  [() => new Histogram().percentile(0), 'percentile must be above 0'],
  [() => new Histogram().percentile(101), 'percentile must be above 0'],
  [() => new Histogram().record(1, -1), 'count must be'],
  [() => new Histogram().recordCorrected(1), 'expectedInterval must be'],
  [() => new Histogram().add({}), 'other must be a Histogram'],
])('misuse %# is named', (misuse, message) => {
  expect(misuse).toThrow(message);
});

test("createHistogram().add takes Node's own histogram, bucket for bucket", () => {
  fc.assert(
    fc.property(
      fc.array(fc.oneof(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 1, max: 3e6 })), {
        maxLength: 40,
      }),
      (values) => {
        const range = { highest: 1_000_000, figures: 2 };
        const [theirs, ours] = [createNodeHistogram(range), createHistogram(range)];
        for (const value of values) theirs.record(value);
        ours.add(theirs);
        const { count, exceeds, percentiles } = theirs;
        expect(ours.count + ours.exceeds).toBe(count + exceeds);
        if (!(theirs.max > range.highest) && count > 0)
          expect([[...ours.percentiles], ours.mean]).toEqual([
            [...percentiles],
            expect.closeTo(theirs.mean),
          ]);
      },
    ),
  );
});
