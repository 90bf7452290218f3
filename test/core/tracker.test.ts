import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Stats, Tracker } from '../../src/on.js';
import { run } from '../support/app.js';
import { expectWithin, PERCENTILES, range, seededRandom } from '../support/numbers.js';

const holding = (records, options = {}) =>
  Tracker.create({ buf: new Uint8Array(9 * records), ...options });

function statsOf(values, tracker = holding(4)) {
  for (const value of values) tracker.add('x', value);
  return tracker.stats().get('x');
}

describe('records', () => {
  test('are a tag and a big-endian float, inside the buffer given', () => {
    const memory = Buffer.alloc(30, 0xee);
    const tracker = Tracker.create({ buf: memory.subarray(3, 23) });
    tracker.add('a', 1.5);
    tracker.add('b', -2);
    expect([memory[3], memory.readDoubleBE(4), memory[12], memory.readDoubleBE(13)]).toEqual([
      0, 1.5, 1, -2,
    ]);
    tracker.add('a', 1);
    expect([...memory.subarray(0, 3), ...memory.subarray(21)]).toEqual(Array(12).fill(0xee));
  });

  test.each(['fold', 'grow', 'throw'])('keep 1,000 names apart with overflow %s', (overflow) => {
    const tracker = holding(overflow === 'throw' ? 3000 : 700, { overflow });
    for (const i of range(3000)) tracker.add(`n${i % 1000}`, i % 1000);
    const sums = [...tracker.stats()].map(([name, { cnt, sum }]) => [name, cnt, sum]);
    expect(sums).toEqual(range(1000).map((i) => [`n${i}`, 3, 3 * i]));
  });
});

describe('a full buffer', () => {
  test('folds, and says that percentiles are estimates', () => {
    expect(statsOf([1, 2, 3, 4]).exact).toBe(true);
    expect(statsOf([1, 2, 3, 4, 5])).toMatchObject({ cnt: 5, sum: 15, var: 2.5, exact: false });
  });

  test('grows on request, and keeps every value', () => {
    const values = range(20_000);
    expect(statsOf(values, holding(4, { overflow: 'grow' }))).toEqual(Stats.compute(values));
  });

  test('throws on request, and keeps what it has', () => {
    const tracker = holding(2, { overflow: 'throw' });
    expect(() => statsOf([1, 2, 3], tracker)).toThrow(
      expect.objectContaining({ code: 'ERR_TICKMARK_BUFFER_FULL' }),
    );
    expect(tracker.stats().get('x').sum).toBe(3);
  });
});

describe('folding', () => {
  test('keeps the moments of any mix of names, and reading changes nothing', () => {
    const additions = fc.array(
      fc.tuple(fc.constantFrom('a', 'b', 'c'), fc.integer(), fc.boolean()),
      { maxLength: 300, size: 'max' },
    );
    fc.assert(
      fc.property(additions, fc.integer({ min: 1, max: 200 }), (list, records) => {
        const [read, unread] = [holding(records), holding(records)];
        for (const [name, value, peek] of list) {
          read.add(name, value);
          unread.add(name, value);
          if (peek) read.stats();
        }
        expect(read.stats()).toEqual(unread.stats());
        expect(read.stats().size).toBe(new Set(list.map(([name]) => name)).size);
        for (const [name, stats] of read.stats()) {
          const truth = Stats.compute(list.filter((it) => it[0] === name).map((it) => it[1]));
          const { cnt, sum, avg, min, max } = truth;
          expect(stats).toMatchObject({ cnt, sum, avg, min, max });
          expectWithin(stats.var, truth.var, 1e-12);
        }
      }),
    );
  });

  test('keeps percentiles within 1% for floats of any size and either sign', () => {
    const sizes = fc.array(fc.double({ min: 0, noNaN: true, noDefaultInfinity: true }), {
      minLength: 1,
      maxLength: 200,
      size: 'max',
    });
    fc.assert(
      fc.property(sizes, fc.constantFrom(1, -1), fc.constantFrom(1, 100), (list, sign, records) => {
        const values = list.map((size) => sign * size);
        const [stats, truth] = [statsOf(values, holding(records)), Stats.compute(values)];
        for (const field of PERCENTILES) expectWithin(stats[field], truth[field], 0.01);
      }),
    );
  });

  test('keeps percentiles within 1% over many folds of both signs and zero', () => {
    const random = seededRandom(1);
    const values = range(100_000).map((i) => [-1, -1, -1, 0, 1][i % 5] * 10 ** (6 * random() - 3));
    const [stats, truth] = [statsOf(values, Tracker.create()), Stats.compute(values)];
    expect(stats.exact).toBe(false);
    for (const field of PERCENTILES) expectWithin(stats[field], truth[field], 0.008);
  });

  test.each([1e9, 1e15])('keeps the variance of values close to %d', (base) => {
    const values = range(40_000).map((i) => base + [4, 7, 13, 16][i % 4]);
    for (const records of [3, 1000]) {
      const tracker = holding(records);
      statsOf(values, tracker);
      expectWithin(tracker.stats(true).get('x').var, 22.5, 1e-9);
    }
  });
});

test('rejected values are counted, and touch no other figure', () => {
  const stats = statsOf([NaN, 1, Infinity, -Infinity, '5', null, undefined, 5n, {}, 3]);
  expect(stats).toEqual({ ...Stats.compute([1, 3]), rejected: 8 });
});

describe('counters', () => {
  test('are a Map that also answers by property, and stay live', () => {
    const tracker = Tracker.create();
    const { counters } = tracker;
    tracker.count('foo');
    tracker.counter('foo')(5);
    tracker.count('none', 0);
    tracker.count('foo', NaN);
    tracker.count('down', -2);
    expect(counters.foo).toBe(6);
    expect(counters).toEqual(
      new Map([
        ['foo', 6],
        ['none', 0],
        ['down', -2],
      ]),
    );
    expect(tracker.toString()).toMatch(/foo +6 +1 rejected/);
    tracker.reset();
    expect([counters.size, counters.foo]).toEqual([0, undefined]);
  });
});

describe('names', () => {
  test.each(['__proto__', 'constructor', 'size', 'get', '', '🚀'])('may be %j', (name) => {
    const tracker = Tracker.create();
    tracker.add(name, 2);
    tracker.count(name, 3);
    expect(tracker.stats().get(name).sum).toBe(2);
    expect([tracker.counters.get(name), tracker.counters.size]).toEqual([3, 1]);
  });

  test('that are not strings become strings', () => {
    const tracker = Tracker.create();
    for (const name of [1, '1', undefined, Symbol('s'), Object.create(null)]) tracker.add(name, 1);
    expect([...tracker.stats().keys()]).toEqual(['1', 'undefined', 'Symbol(s)', 'an object']);
  });

  test('past the limit go to one row, with one warning', () => {
    const { stdout, stderr } = run(`
      import { Tracker } from 'tickmark/on';
      for (const maxNames of [undefined, 20000]) {
        const tracker = Tracker.create({ maxNames });
        for (let i = 0; i < 10500; i++) tracker.add('n' + i, 1), tracker.count('c' + i);
        const stats = tracker.stats();
        console.log(stats.size, stats.get('(other)')?.cnt, tracker.counters.get('(other)'));
      }`);
    expect(stdout).toBe('10001 500 500\n10500 undefined undefined\n');
    expect(stderr).toMatch(/^tickmark: more than 10,000 names: "n10000".*maxNames.*\n$/);
  });
});

test.each([
  [{ buf: [] }, 'buf must be a Buffer or a Uint8Array, but is an array'],
  [{ buf: new Uint8Array(8) }, 'buf.length must be at least 9, one record, but is 8'],
  [{ overflow: 'drop' }, 'overflow must be one of fold, grow, throw, but is "drop"'],
  [{ maxNames: 0 }, 'maxNames must be a whole number from 1 to 1,000,000, but is 0'],
  [{ name: 5 }, 'name must be a string, but is 5'],
  ['db', 'options must be an object, but is "db"'],
])('a wrong option is named: %j', (options, message) => {
  expect(() => Tracker.create(options)).toThrow(
    expect.objectContaining({ code: 'ERR_TICKMARK_INVALID_ARGUMENT', message }),
  );
});
