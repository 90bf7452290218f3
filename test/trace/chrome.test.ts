import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Timer, Tracer } from '../../src/on.js';
import { app } from '../support/app.js';
import { range } from '../support/numbers.js';
import { spansInDevTools } from './devtools.js';

/** A tracer that has seen `[begin, end]` spans, named by their indexes and ended in that order. */
function traced(spans) {
  let now = 0;
  const timer = Timer.create({ perf: { now: () => now }, maxNames: 20_000 });
  const tracer = new Tracer();
  tracer.enable({ userTiming: false, capacity: 20_000 });
  spans.forEach(([begin, end], i) => {
    now = begin;
    const stop = timer.time(String(i));
    now = end;
    stop();
  });
  tracer.disable();
  return tracer;
}

const spansOf = (tracer) => tracer.events().filter(({ ph }) => ph === 'X');
const lanesOf = (spans) =>
  spansOf(traced(spans))
    .sort((a, b) => a.name - b.name)
    .map(({ tid }) => tid);

// Few distinct times make ties, and tiny units put many of them within one rounding step.
const randomSpans = fc
  .tuple(
    fc.array(fc.tuple(fc.nat(60), fc.nat(30)), { minLength: 1, maxLength: 120, size: 'max' }),
    fc.constantFrom(1, 0.1, 0.00007),
  )
  .map(([spans, unit]) => spans.map(([begin, length]) => [begin * unit, (begin + length) * unit]));

test('DevTools has every span in its tree, however they nest and overlap', async () => {
  const { path, json } = app();
  await fc.assert(
    fc.asyncProperty(randomSpans, async (spans) => {
      traced(spans).save(path('trace.json'));
      const found = await spansInDevTools(json('trace.json').traceEvents);
      expect(found.map(({ name }) => Number(name)).sort((a, b) => a - b)).toEqual(
        range(spans.length),
      );
      for (const { name, dur, thread } of found) {
        expect(Math.abs(dur - (spans[name][1] - spans[name][0]) * 1000)).toBeLessThanOrEqual(0.125);
        expect(thread).toMatch(/^(main|worker \d+)(, lane \d+)?$/);
      }
    }),
    { numRuns: 60 },
  );
});

test('no two spans of a lane cross, in the decimals of the file', () => {
  const nanoseconds = (us) => {
    const [whole, fraction = ''] = JSON.stringify(us).split('.');
    return BigInt(whole + fraction.padEnd(3, '0'));
  };
  fc.assert(
    fc.property(randomSpans, (spans) => {
      const events = spansOf(traced(spans)).map(({ tid, ts, dur }) => ({
        tid,
        begin: nanoseconds(ts),
        end: nanoseconds(ts) + nanoseconds(dur),
      }));
      const cross = (a, b) =>
        a.tid === b.tid && a.begin < b.begin && b.begin < a.end && a.end < b.end;
      expect(events.filter((a) => events.some((b) => cross(a, b)))).toEqual([]);
    }),
  );
});

test('lanes are few: nested spans share one, and an empty one is used again', () => {
  expect(
    lanesOf([
      [0, 9],
      [1, 4],
      [2, 3],
      [4, 9],
      [9, 12],
    ]),
  ).toEqual([1, 1, 1, 1, 1]);
  expect(
    lanesOf([
      [0, 4],
      [2, 6],
      [5, 8],
      [7, 10],
    ]),
  ).toEqual([1, 2, 1, 2]);
  // Inside the roomier span, the third would have forced a new lane on the fourth.
  expect(
    lanesOf([
      [0, 10],
      [1, 20],
      [2, 8],
      [3, 15],
    ]),
  ).toEqual([1, 2, 1, 2]);
  expect(new Set(lanesOf(range(10_000).map((i) => [i, i + 10_000]))).size).toBe(10_000);
});

test('a parent comes before a child with the same times', async () => {
  const found = await spansInDevTools(
    traced([
      [1, 2],
      [1, 2],
    ]).events(),
  );
  expect(found.map(({ name, parent }) => [name, parent])).toEqual([
    ['1', undefined],
    ['0', '1'],
  ]);
});

test('a clock that steps back gives a span of no length, and a broken one none', () => {
  expect(
    spansOf(
      traced([
        [5, 2],
        [NaN, 1],
        [1, NaN],
      ]),
    ),
  ).toMatchObject([{ name: '0', dur: 0 }]);
});
