import fc from 'fast-check';
import { beforeEach, expect, test, vi } from 'vitest';
import { report, snapshot, Timer } from '../../src/on.js';
import { merge, render } from '../../src/report/index.js';
import { rowsOf } from '../profile/profiles.js';
import { manualClock } from '../support/clock.js';
import { expectWithin, range, seededRandom } from '../support/numbers.js';

beforeEach(() => void vi.spyOn(Math, 'random').mockImplementation(seededRandom(7)));

function sampled(calls, durationOf, options = {}) {
  const clock = manualClock();
  const timer = Timer.create({ sample: 100, perf: clock, ...options });
  for (let i = 0; i < calls; i++) timer.time('x')(clock.advance(durationOf(i)));
  return { stats: timer.stats().get('x'), truth: clock.now() };
}

test('every call is counted, at any rate', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 3000 }),
      fc.integer({ min: 1, max: 500 }),
      (calls, sample) => {
        expect(sampled(calls, () => 2, { sample }).stats).toMatchObject({
          cnt: calls,
          sum: 2 * calls,
        });
      },
    ),
  );
});

test('a rare name is timed in full', () => {
  const { stats, truth } = sampled(32, (i) => i);
  expect(stats).toMatchObject({ sum: truth, exact: true });
  expect(stats).not.toHaveProperty('estimated');
});

test.each([
  ['varies tenfold', (i) => 1 + ((i * 7919) % 1000) * 0.009],
  ['has the period of the rate', (i) => 1 + (i % 100) * 0.09],
  ['alternates', (i) => (i % 2 ? 10 : 1)],
  ['is slow in its first calls', (i) => (i < 30 ? 1000 : 1)],
])('the total of a million calls is within 2%% when the work %s', (_, durationOf) => {
  const { stats, truth } = sampled(1e6, durationOf);
  expectWithin(stats.sum, truth, 0.02);
  expectWithin(stats.cnt - stats.estimated, 1e4, 0.05);
});

test('the margin of error is that of the calls timed', () => {
  const random = seededRandom(3);
  const { stats } = sampled(1e6, () => random());
  expectWithin(stats.sem, stats.std / Math.sqrt(1e4), 0.06);
});

test('a burst is not biased toward the calls that end first', () => {
  const clock = manualClock();
  const timer = Timer.create({ sample: 100, perf: clock });
  const ends = range(100_000).map(() => timer.time('x'));
  expect(timer.toString()).toContain('100,000 running');
  for (const end of ends) end(clock.advance(1));
  expect(timer.stats().get('x').cnt).toBe(100_000);
  expectWithin(timer.stats().get('x').avg, 50_000, 0.01);
});

test('estimates are marked in every report, and merge with unsampled figures', () => {
  sampled(10_000, () => 1, { name: 'hot' });
  for (const format of ['table', 'markdown'])
    expect(report({ format })).toMatch(/≈10.0 s[^]*≈ estimated/);
  const { estimated } = JSON.parse(report({ format: 'json' }))[0];
  expect(report({ format: 'csv' })).toContain(`,false,0,${estimated},`);
  const first = snapshot({ reset: true });
  sampled(1000, () => 10, { name: 'hot', sample: 1 });
  const merged = merge([JSON.parse(JSON.stringify(first)), snapshot()]);
  expect(rowsOf(merged)).toMatchObject([
    { cnt: 11_000, sum: 20_000, p50: 1, p95: expect.closeTo(10, 0), estimated },
  ]);
  expect(render(merged, { format: 'html' })).toContain('≈20.0 s');
});

test('snapshots with reset lose no call, even while the timed one runs', () => {
  const timer = Timer.create({ name: 'hot', sample: 100, perf: manualClock() });
  const ends = range(5000).map(() => timer.time('x'));
  const parts = range(5).map((part) => {
    for (const end of ends.slice(part * 1000, part * 1000 + 1000)) end();
    for (let i = 0; i < 777; i++) timer.time('x')();
    return snapshot({ reset: true });
  });
  expect(rowsOf(merge([...parts, snapshot()]))).toMatchObject([{ cnt: 5000 + 5 * 777 }]);
});

test.each([0, 1.5, '10'])('sample: %j is refused', (sample) => {
  expect(() => Timer.create({ sample })).toThrow('sample must be a whole number');
});
