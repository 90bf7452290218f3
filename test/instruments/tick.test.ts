import { describe, expect, test, vi } from 'vitest';
import * as off from '../../src/off.js';
import * as on from '../../src/on.js';
import { run } from '../support/app.js';
import { freezeClock } from '../support/clock.js';

const { Tick, timers } = on;

test('a timer exists from the first start, stays live, and answers in nanoseconds', () => {
  const clock = freezeClock();
  const tick = new Tick('live');
  expect(timers.live).toBeUndefined();
  tick.start();
  const { live } = timers;
  expect([live.count(), live.mean()]).toEqual([0, 0]);
  clock.advance(1.5);
  tick.stop();
  clock.advance(1);
  tick.stop();
  expect(tick.getDiff()).toBe(1_500_000);
  for (const ms of [0.5, 4]) Tick.wrap('live', () => clock.advance(ms));
  const figures = ['count', 'min', 'median', 'mean', 'max', 'duration'].map((it) => live[it]());
  expect(figures).toEqual([3, 5e5, 15e5, 2e6, 4e6, 6e6]);

  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  live.printResults();
  expect(log.mock.calls.join()).toBe(
    'Total duration: 6 ms,Min: 500 us,Max: 4 ms,Mean: 2 ms,Median: 1.5 ms',
  );
});

test('getDiff stops a running tick, and is 0 before a start', () => {
  const clock = freezeClock();
  const tick = new Tick('diff');
  expect(tick.getDiff()).toBe(0);
  tick.start();
  clock.advance(2);
  expect([tick.getDiff(), timers.diff.count()]).toEqual([2e6, 1]);
});

test.each(['constructor', '__proto__', 'toString'])('a tick may be named %s', (name) => {
  Tick.wrap(name, () => {});
  expect(timers[name].count()).toBe(1);
});

test('wrap stops at `done`, a return, a throw or a promise', async () => {
  const clock = freezeClock();
  const done = Tick.wrap('ways', (callback) => callback);
  clock.advance(1);
  done();
  Tick.wrap('ways', () => clock.advance(2));
  expect(() => Tick.wrap('ways', (callback) => callback.missing(clock.advance(4)))).toThrow();
  await Tick.wrap('ways', () => Promise.resolve().then(() => clock.advance(8)));
  await Tick.wrap('ways', function* () {
    clock.advance(yield Promise.resolve(16));
  });
  expect([timers.ways.count(), timers.ways.duration()]).toEqual([5, 31e6]);
  Tick.wrap(() => {});
  expect(timers.anon.count()).toBe(1);
});

test('past the limit of names, a timer reads as empty', () => {
  const { stdout } = run(`
    import { Tick, timers } from 'tickmark/on';
    for (let i = 0; i < 10002; i++) Tick.wrap('n' + i, () => {});
    console.log(timers.n10001.count(), timers['(other)'].count());`);
  expect(stdout).toBe('0 2\n');
});

describe.each([
  ['on', on],
  ['off', off],
])('a generator, with the gate %s', (_, { Tick }) => {
  test('gets what it yields, and gives its result', async () => {
    const result = await Tick.wrap(function* () {
      return [
        yield Promise.resolve(1),
        yield [Promise.resolve(2), 3],
        yield { four: Promise.resolve(4) },
        yield (callback) => callback(null, 5),
        yield function* () {
          return yield Promise.resolve(6);
        },
      ];
    });
    expect(result).toEqual([1, [2, 3], { four: 4 }, 5, 6]);
  });

  test('can catch a rejection, and its own error is passed on', async () => {
    const result = Tick.wrap(function* () {
      try {
        yield Promise.reject(new Error('inner'));
      } catch (error) {
        throw new Error(`outer, after ${error.message}`, { cause: error });
      }
    });
    await expect(result).rejects.toThrow('outer, after inner');
  });
});
