import { expect, test } from 'vitest';
import { AutoBudget, FixedBudget } from '../../src/recorder/budget.js';
import { Bursts } from '../../src/recorder/bursts.js';
import { Random } from '../../src/recorder/random.js';

/** A thread under a written load, with no hooks and no clock. */
function thread(budgetOf = (usage) => new AutoBudget(usage)) {
  const usage = { time: 0, busy: 0, callbacks: 0, spans: 0, calls: 0, looks: 0 };
  const it = { weight: 1, hasHooks: true, open: 0, givenUp: 0 };
  let timer;
  const recorder = {
    usage: () => ({ ...usage }),
    weigh: (weight) => (it.weight = weight),
    openSpans: () => ({ recorded: it.open, unseen: 0 }),
    pause: () => Object.assign(it, { hasHooks: false, givenUp: it.givenUp + it.open, open: 0 }),
    resume: () => (it.hasHooks = true),
    beat() {},
    markBurst() {},
  };
  const repeat = (ms, work) => ((timer = { ms, work, due: usage.time + ms }), () => {});
  const bursts = new Bursts(recorder, budgetOf({ ...usage }), new Random(1), repeat);

  /** `calls` and `callbacks` are those of a millisecond. Returns parts of all that time. */
  function load(seconds, { calls, callbacks, busy = 1 }) {
    const sums = { recorded: 0, hooked: 0, weighted: 0 };
    for (let ms = 0; ms < 1000 * seconds; ms++) {
      usage.time++;
      usage.busy += busy;
      if (it.hasHooks)
        Object.assign(usage, {
          calls: usage.calls + calls,
          callbacks: usage.callbacks + callbacks,
        });
      sums.hooked += it.hasHooks;
      sums.recorded += it.weight > 0;
      sums.weighted += it.weight;
      if (usage.time < timer.due) continue;
      timer.due = usage.time + timer.ms;
      timer.work();
    }
    return Object.fromEntries(
      Object.entries(sums).map(([key, sum]) => [key, sum / (1000 * seconds)]),
    );
  }
  return Object.assign(it, { load, bursts });
}

const WHOLE = { recorded: 1, hooked: 1, weighted: 1 };
const QUIET = { calls: 0.1, callbacks: 5, busy: 0.02 };
const RUSH = { calls: 10, callbacks: 150 };

test.each([
  ['calls that cost under 5% of the time', 60, { calls: 0.8, callbacks: 15 }],
  ['a short rush', 0.4, RUSH],
  ['a script with a great many awaits', 60, { calls: 0, callbacks: 900 }],
  ['a few heavy calls', 60, { calls: 0.02, callbacks: 900 }],
])('auto records all of %s', (_, seconds, load) => {
  expect(thread().load(seconds, load)).toEqual(WHOLE);
});

test.each([1, 2, 4])(
  'in a rush of %d times the size, bursts hold the cost, and stand for all calls',
  (size) => {
    const { load } = thread();
    const rush = { calls: size * RUSH.calls, callbacks: size * RUSH.callbacks };
    load(10, rush);
    const { hooked, weighted } = load(600, rush);
    // Recording all would cost half of the time for each size, and a burst costs twice that.
    expect(2 * 0.5 * size * hooked).toBeCloseTo(0.05, 2);
    expect(weighted).toBeCloseTo(1, 1);
  },
);

test('it records every call again within a second of a fall of the load', () => {
  const { load } = thread();
  load(120, RUSH);
  load(1, QUIET);
  expect(load(30, QUIET)).toEqual(WHOLE);
});

test('auto gives no call up, and its bursts go on meanwhile, where a fixed duty does', () => {
  const [auto, fixed] = [thread(), thread((usage) => new FixedBudget(0.1, usage))];
  auto.open = fixed.open = 1;
  auto.load(30, RUSH);
  fixed.load(30, RUSH);
  const { hooked, recorded } = auto.load(60, RUSH);
  expect([auto.givenUp, fixed.givenUp, hooked, recorded > 0]).toEqual([0, 1, 1, true]);
  auto.open = 0;
  expect(auto.load(60, RUSH).hooked).toBeLessThan(0.1);
});

test.each([0.01, 0.1, 0.5])('a fixed duty of %d records that part', (part) => {
  const { recorded, weighted } = thread((usage) => new FixedBudget(part, usage)).load(3000, QUIET);
  expect(recorded / part).toBeCloseTo(1, 1);
  expect(weighted).toBeCloseTo(1, 1);
});

test('an extra call has hooks for as long as it is open, and stands only for itself', () => {
  const it = thread();
  it.load(10, RUSH);
  while (it.hasHooks) it.load(0.001, RUSH);
  expect(it.bursts.extra(() => [(it.open = 1), it.weight, it.hasHooks])).toEqual([1, 1, true]);
  expect(it.load(0.02, RUSH)).toMatchObject({ hooked: 1, recorded: 0 });
  it.open = 0;
  it.load(0.005, RUSH);
  expect(it.hasHooks).toBe(false);
});
