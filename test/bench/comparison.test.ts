import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Bench } from '../../src/bench/index.js';
import { parse, render } from '../../src/report/index.js';
import { app } from '../support/app.js';
import { manualClock } from '../support/clock.js';
import { range, seededRandom } from '../support/numbers.js';

/** Runs tasks that each say how long their next call takes, given the time. */
function race(tasks, options?) {
  const clock = manualClock();
  const bench = new Bench({ time: 200, now: clock.now, ...options });
  for (const [name, cost] of Object.entries(tasks))
    bench.add(name, () => clock.advance(cost(clock.now())));
  bench.runSync();
  return bench;
}

const rowsOf = (profile) => JSON.parse(render(parse(profile), { format: 'json' }));

test('the comparison ranks the tasks, draws them and gives verdicts', () => {
  const bench = race({ slow: () => 9, quick: () => 1, 'also\nslow': () => 9.09 });
  expect(bench.report()).toMatchInlineSnapshot(`
    "task           mean             p50       p99   ops/s  949 µs … 9.52 ms  against the next
    quick       1.00 ms  ±0.0%  1.00 ms   1.00 ms   1,000  █···············  9.00 × faster (9.00 to 9.00)
    slow        9.00 ms  ±0.0%  9.00 ms   9.00 ms   111.1  ···············█  no clear difference (1.01 to 1.01)
    also\\nslow  9.09 ms  ±0.0%  9.09 ms   9.09 ms     110  ···············█

    in brackets: the 95% interval of the ratio; under 4% is never called clear
    "
  `);
});

test('a verdict has the ratio and its interval', () => {
  const [verdict] = race({ slow: () => 1.8, quick: () => 1 }).compare();
  expect(verdict).toMatchObject({ faster: 'quick', slower: 'slow', clear: true });
  for (const figure of ['ratio', 'low', 'high']) expect(verdict[figure]).toBeCloseTo(1.8, 9);
});

test('through noise, equal tasks seldom get a winner, and 10% is nearly always found', () => {
  const wins = (factor) =>
    range(40).filter((seed) => {
      const random = seededRandom(seed + 1);
      const noisy = (ms) => () => ms * (0.5 + random());
      return race({ a: noisy(0.5), b: noisy(0.5 * factor) }).compare()[0].clear;
    }).length;
  expect(wins(1)).toBeLessThanOrEqual(2);
  expect(wins(1.1)).toBeGreaterThanOrEqual(36);
});

test('a machine that slows down makes no winner, unless tasks are kept from taking turns', () => {
  const drifting = (now) => 0.5 + now / 1000;
  const isClear = (interleave) =>
    race({ a: drifting, b: drifting }, { interleave }).compare()[0].clear;
  expect([isClear(true), isClear(false)]).toEqual([false, true]);
});

test('one sample each gives no verdict', () => {
  const bench = race({ a: () => 1, b: () => 5 }, { time: 0, iterations: 1 });
  expect(bench.report()).toContain('no clear difference (too few samples)');
});

test('a profile holds every call of every task', () => {
  const costs = fc.array(fc.integer({ min: -12, max: 4 }), { minLength: 1, maxLength: 3 });
  const property = fc.property(costs, (powers) => {
    const tasks = Object.fromEntries(powers.map((power, i) => [`task ${i}`, () => 2 ** power]));
    const bench = race(tasks, { time: 8, name: 'mine' });
    const rows = rowsOf(JSON.stringify(bench.snapshot()));
    for (const { name, runs, result } of bench.tasks) {
      const expected = { scope: 'mine', kind: 'time', cnt: runs, avg: result.period };
      expect(rows.find((row) => row.name === name)).toMatchObject(expected);
    }
  });
  fc.assert(property, { numRuns: 40 });
});

test('tickmark diff fails on a task that became slower', () => {
  const saved = (ms) => JSON.stringify(race({ parse: () => ms }).snapshot());
  const { tickmark } = app({ 'before.json': saved(2 ** -4), 'after.json': saved(2 ** -3) });
  const diff = (after) => tickmark(['diff', 'before.json', after, '--fail-above', '10%']);
  expect([diff('after.json').status, diff('before.json').status]).toEqual([1, 0]);
  expect(tickmark(['report', 'after.json']).stdout).toMatch(/parse .* 125 µs.*batches of calls/s);
});

test('results saved as version 1 still open', () => {
  const rows = rowsOf(readFileSync(new URL('fixtures/version-1.json', import.meta.url)));
  expect(rows.map(({ scope, name, cnt, avg }) => [scope, name, cnt, avg])).toEqual([
    ['sorting', 'batched', 16485, 2 ** -8],
    ['sorting', 'single', 16, 4],
  ]);
});
