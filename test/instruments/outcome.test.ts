// What a function returns comes back as it was, and its span ends when the work does.

import Bluebird from 'bluebird';
import { runInNewContext } from 'node:vm';
import { describe, expect, test, vi } from 'vitest';
import * as promises from '../../src/platform/node/callbacks/promises.js';
import { report, reset, snapshot, Timer, timer as appTimer } from '../../src/on.js';
import { manualClock } from '../support/clock.js';

function setUp(options = {}) {
  const clock = manualClock();
  const timer = Timer.create({ perf: clock, ...options });
  return { clock, timer, of: (name = 'x') => timer.stats().get(name) };
}

function deferred(Kind = Promise) {
  let resolve, reject;
  const promise = new Kind((...settlers) => void ([resolve, reject] = settlers));
  return { promise, resolve, reject };
}

const turn = () => new Promise(setImmediate);

const NATIVE = [
  ['a subclass', class extends Promise {}, (it) => it],
  ['a symbol', Promise, (it) => Object.assign(it, { [Symbol()]: 1 })],
  ['a hidden member', Promise, (it) => Object.defineProperty(it, 'hidden', { value: 1 })],
  ['another realm', runInNewContext('Promise'), (it) => it],
];

describe.each(NATIVE)('a native promise with %s', (_, Kind, dress) => {
  test('is untouched, and timed until it settles, however late it is awaited', async () => {
    const { clock, timer, of } = setUp();
    const [outer, inner] = [deferred(Kind), deferred()];
    const keys = Reflect.ownKeys(dress(outer.promise));
    expect(timer.measure('x', () => outer.promise)).toBe(outer.promise);
    expect(Reflect.ownKeys(outer.promise)).toEqual(keys);
    outer.resolve(inner.promise);
    await turn();
    inner.resolve('<pending>', clock.advance(3));
    await turn();
    clock.advance(100);
    expect([await outer.promise, of().cnt, of().sum]).toEqual(['<pending>', 1, 3]);
  });

  test.each(['resolve', 'reject'])(
    'is timed through `await` where V8 has no hooks: %s',
    async (how) => {
      vi.spyOn(promises, 'watchPromise').mockReturnValue(false);
      const { clock, timer, of } = setUp();
      const { promise, ...settlers } = deferred(Kind);
      const keys = Reflect.ownKeys(dress(promise));
      expect(timer.measure('x', () => promise)).toBe(promise);
      setImmediate(() => settlers[how]('outcome', clock.advance(3)));
      const outcome = await (async () => await promise)().catch((error) => `failed: ${error}`);
      expect(outcome).toBe(how === 'resolve' ? 'outcome' : 'failed: outcome');
      expect([of().sum, Reflect.ownKeys(promise)]).toEqual([3, keys]);
    },
  );
});

describe("a library's promise", () => {
  test.each([
    ['await', 'resolve', async (it) => await it],
    ['then without a second callback', 'reject', (it) => it.then(() => {}).catch(() => {})],
    ['catch', 'resolve', (it) => it.catch(() => {})],
    ['finally', 'resolve', (it) => it.finally(() => {})],
  ])('is timed through %s', async (_, how, wait) => {
    const { clock, timer, of } = setUp();
    const { promise, ...settlers } = deferred(Bluebird);
    const keys = Reflect.ownKeys(promise);
    const waiting = wait(timer.measure('x', () => promise));
    settlers[how](new Error('outcome'), clock.advance(3));
    await waiting;
    expect([of().cnt, of().sum, Reflect.ownKeys(promise)]).toEqual([1, 3, keys]);
  });

  test('ends every span that waits on it, up to a limit', async () => {
    const { timer, of } = setUp();
    const cached = Bluebird.resolve(1);
    for (let i = 0; i < 1003; i++) timer.measure('x', () => cached);
    await cached;
    expect(of().cnt).toBe(1000);
    expect(String(timer)).toContain('3 dropped');
  });
});

describe('a lazy thenable', () => {
  test('is not started, not even by reading its `then`, and the report says why it runs', async () => {
    let starts = 0;
    const query = {
      get then() {
        starts++;
        return (resolve) => resolve('rows');
      },
    };
    const { get } = Object.getOwnPropertyDescriptor(query, 'then');
    const note = 'app/lazy: its span ends only once the program uses up what the function returned';
    expect(appTimer.measure('lazy', () => query) === query).toBe(true);
    await turn();
    expect([starts, snapshot().notes]).toEqual([0, [note]]);
    expect([await query, starts, snapshot().notes]).toEqual(['rows', 1, []]);
    expect(Object.getOwnPropertyDescriptor(query, 'then').get).toBe(get);
  });

  test('gets only the callbacks that the application gave', () => {
    const { timer, of } = setUp();
    const bare = { then: (...callbacks) => callbacks.map((it) => it(1)) };
    expect(timer.measure('x', () => bare).then((n) => n + 1)).toEqual([2]);
    expect(of().cnt).toBe(1);
  });

  test('that is frozen comes back too, and the report says that it was dropped', async () => {
    const frozen = Object.freeze({ then: (resolve) => resolve(1) });
    expect(appTimer.measure('frozen', () => frozen) === frozen).toBe(true);
    expect(await frozen).toBe(1);
    expect(report()).toMatch(/frozen +0 .* 1 dropped\n\napp\/frozen: .* cannot be watched/);
    reset();
    expect(report()).not.toContain('frozen');
  });

  test('that is frozen takes the calls that its sample stands for with it', () => {
    const timer = Timer.create({ name: 'sampled', sample: 10 });
    for (let i = 0; i < 1000; i++) timer.measure('x', () => Object.freeze({ then() {} }));
    expect(snapshot().rows).toEqual([
      { scope: 'sampled', name: 'x', kind: 'time', values: [], covered: 0, dropped: 1000 },
    ]);
  });
});

describe.each([
  ['wrap', (timer, fn) => timer.wrap('x', fn)()],
  ['measure', (timer, fn) => timer.measure('x', () => fn())],
])('a generator, through %s,', (_, start) => {
  const kinds = (clock) => [
    function* () {
      try {
        clock.advance(yield clock.advance(1));
      } finally {
        clock.advance(4);
      }
      return 'result';
    },
    async function* () {
      try {
        await turn();
        clock.advance(yield clock.advance(1));
      } finally {
        clock.advance(4);
      }
      return 'result';
    },
  ];

  test.each([
    ['next', 7, { value: 'result', done: true }],
    ['return', 5, { value: 2, done: true }],
    ['throw', 5, 2],
  ])('is timed from its first step until `%s` ends it', async (method, sum, outcome) => {
    const { clock, timer, of } = setUp();
    for (const fn of kinds(clock)) {
      timer.reset();
      const steps = start(timer, fn);
      clock.advance(100);
      await steps.next();
      expect([of(), steps instanceof fn]).toEqual([undefined, true]);
      expect(await (async () => steps[method](2))().catch((error) => error)).toEqual(outcome);
      expect([of().cnt, of().sum, Reflect.ownKeys(steps)]).toEqual([1, sum, []]);
    }
  });
});
