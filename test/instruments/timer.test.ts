import { promisify } from 'node:util';
import { describe, expect, test, vi } from 'vitest';
import { Timer } from '../../src/on.js';
import { run } from '../support/app.js';
import { manualClock } from '../support/clock.js';

function setUp(options = {}) {
  const clock = manualClock();
  const timer = Timer.create({ perf: clock, ...options });
  return { clock, timer, of: (name) => timer.stats().get(name) };
}

test('a span passes its value on, and counts once', () => {
  const { clock, timer, of } = setUp();
  const end = timer.time('x');
  clock.advance(5);
  expect(end('value')).toBe('value');
  clock.advance(5);
  expect(end('again')).toBe('again');
  expect(of('x')).toMatchObject({ cnt: 1, sum: 5 });
});

test('spans of one name may overlap', () => {
  const { clock, timer, of } = setUp();
  const first = timer.time('x');
  clock.advance(1);
  const second = timer.time('x');
  clock.advance(2);
  first();
  clock.advance(4);
  second();
  expect(of('x')).toMatchObject({ cnt: 2, min: 3, max: 6 });
});

test('`using` ends a span with its block', () => {
  const { clock, timer, of } = setUp();
  {
    using span = timer.span('x');
    clock.advance(3);
    expect(span.end).toBeTypeOf('function');
  }
  expect(of('x').sum).toBe(3);
});

test('without autoStart it records between start and stop, on a clock that starts at 0', () => {
  const { clock, timer } = setUp({ autoStart: false });
  expect(timer.time('early')(1)).toBe(1);
  timer.start();
  timer.time('during')(clock.advance(7));
  expect(timer.duration).toBeUndefined();
  timer.stop();
  timer.time('late')(clock.advance(1));
  expect([[...timer.stats().keys()], timer.duration]).toEqual([['during'], 7]);
});

test('a clock that steps back or stands still gives 0, and a broken one a rejection', () => {
  const { clock, timer, of } = setUp();
  for (const step of [-5, 0, NaN]) timer.time('x')(clock.advance(step));
  expect(of('x')).toMatchObject({ cnt: 2, sum: 0, min: 0, rme: 0, rejected: 1 });
});

describe('measure and wrap', () => {
  test('record a throw and a rejection, and pass them on', async () => {
    const { clock, timer, of } = setUp();
    const error = new Error('no');
    const fail = () => {
      clock.advance(2);
      throw error;
    };
    expect(() => timer.measure('x', fail)).toThrow(error);
    expect(timer.wrap('x', fail)).toThrow(error);
    await expect(timer.measure('x', () => Promise.resolve().then(fail))).rejects.toBe(error);
    expect(of('x')).toMatchObject({ cnt: 3, sum: 6 });
  });

  test('wait for a thenable, run it once, and keep its other members', async () => {
    const { clock, timer, of } = setUp();
    const query = {
      filters: [],
      where(filter) {
        this.filters.push(filter);
        return this;
      },
      then: vi.fn((resolve) => setTimeout(() => resolve([...query.filters], clock.advance(9)))),
    };
    expect(await timer.measure('x', () => query).where('id')).toEqual(['id']);
    expect(query.then).toHaveBeenCalledTimes(1);
    expect(of('x').sum).toBe(9);
  });

  test("keep a promise's own members, and tolerate a value whose `then` throws", async () => {
    const { timer } = setUp();
    const result = timer.measure('x', () => Object.assign(Promise.resolve(1), { child: 7 }));
    expect([result instanceof Promise, result.child, await result]).toEqual([true, 7, 1]);
    const strict = new Proxy({}, { get: () => expect.unreachable() });
    expect(timer.measure('x', () => strict) === strict).toBe(true);
  });

  test('keep `this`, arguments, name, length, symbols and `new`', async () => {
    const { timer, of } = setUp();
    const object = {
      base: 1,
      add: timer.wrap(function add(a, b) {
        return this.base + a + b;
      }),
    };
    expect([object.add(2, 3), object.add.name, object.add.length]).toEqual([6, 'add', 2]);
    expect(of('add').cnt).toBe(1);
    expect(await promisify(timer.wrap(setTimeout))(1, 'late')).toBe('late');
    expect(new (timer.wrap(Map))([[1, 2]]).get(1)).toBe(2);
  });

  test.each(['1', ''])('neither add nor hide an unhandled rejection (AKUKU=%s)', (AKUKU) => {
    const { stdout } = run(
      `import { timer, Tick } from 'tickmark';
      process.on('unhandledRejection', (error) => console.log(error.message));
      const fail = async (message) => { throw new Error(message); };
      for (const call of [
        timer.wrap(fail),
        (message) => timer.measure('x', () => fail(message)),
        (message) => Tick.wrap(() => fail(message)),
        (message) => Tick.wrap((done) => fail(message)),
      ]) {
        call('handled').catch(() => {});
        call('unhandled');
      }`,
      { AKUKU },
    );
    expect(stdout).toBe('unhandled\n'.repeat(4));
  });
});

test('spans that are never ended do not pile up, in any instrument', () => {
  const { stdout } = run(
    `import { timer, Tick, akuku, BlockTimer } from 'tickmark/on';
    const blocks = new BlockTimer(), db = akuku('db');
    let id = 0;
    function abandon(n) {
      for (let i = 0; i < n; i++) timer.time('x'), new Tick('x').start(), db.start(), blocks.start('x', id++);
      gc();
      return process.memoryUsage().heapUsed;
    }
    const before = abandon(200_000);
    console.log(abandon(1_000_000) - before);`,
    {},
    ['--expose-gc'],
  );
  expect(parseInt(stdout)).toBeLessThan(4e6);
});

test.each([{ perf: {} }, { trace: 'yes' }, { autoStart: 1 }, null])('%j is refused', (options) => {
  expect(() => Timer.create(options)).toThrow(
    expect.objectContaining({ code: 'ERR_TICKMARK_INVALID_ARGUMENT' }),
  );
});

test('past the buffer, a value that is not finite is rejected at once, and spoils nothing', () => {
  const timer = Timer.create({ buf: new Uint8Array(9) });
  const seen = [1, 2, 2, 2, 2, NaN, 2, Infinity, -Infinity, '2', 3].map((value) => {
    timer.add('x', value);
    return timer.stats().get('x').rejected;
  });
  expect(seen).toEqual([0, 0, 0, 0, 0, 1, 1, 2, 3, 4, 4]);
  expect(timer.stats().get('x')).toMatchObject({ cnt: 7, sum: 14, max: 3 });
});
