import fc from 'fast-check';
import { expect, test } from 'vitest';
import { labelOfThread, joinMemory, MAX_READINGS, thinned } from '../../src/profile/memory.js';
import { merge, parse } from '../../src/report/index.js';
import { app, root } from '../support/app.js';

const threadOf = (readings, pid = 1) => ({ pid, thread: 0, title: 'app', started: 1, readings });

test('however many collections come, a bounded number of readings stays, with the first and the last', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 3000 }),
      fc.integer({ min: 100, max: 500 }),
      (count, period) => {
        let readings = [];
        for (let i = 0; i < count; i++)
          readings = thinned([
            ...readings,
            [i, i, 100 + (i % period), 0, Number(i % period === 0)],
          ]);
        expect(readings.length).toBeLessThanOrEqual(MAX_READINGS);
        expect([readings[0][0], readings.at(-1)[0]]).toEqual([0, count - 1]);
        expect(readings.filter((it) => it[4])).toHaveLength(Math.ceil(count / period));
      },
    ),
    { seed: 23, numRuns: 20 },
  );
});

test("a merge joins one thread's readings by date, and keeps threads apart", () => {
  const [a, b, c] = [1, 2, 3].map((n) => [n, n, 10 * n, 0, 1]);
  expect(joinMemory([threadOf([b, c]), threadOf([a], 2), threadOf([a, b])])).toEqual([
    threadOf([a, b, c]),
    threadOf([a], 2),
  ]);
});

test('a real leak is in the profile, the report and the trace, and no collection is forced', () => {
  const place = app({
    'main.cjs': `const kept = []; require('tickmark');
      new PerformanceObserver((list) => list.getEntries().forEach((it) => it.detail.flags & 4 && console.log('forced'))).observe({ type: 'gc' });
      (function leak() { if (kept.push(new Array(50_000).fill(1)) < 400) setTimeout(leak); })();`,
  });
  const env = { AKUKU: '1', AKUKU_MONITOR: '1', AKUKU_OUT: 'out', AKUKU_TRACE: 'trace.json' };
  expect(place.node(['main.cjs'], env).stdout).toBe('');
  const profile = parse(place.read(`out/${place.list('out')[0]}`));
  const heaps = merge([profile]).memory[0].readings.map((it) => it[2]);
  expect(heaps.at(-1) - heaps[0]).toBeGreaterThan(100e6);
  const track = place
    .json('trace.json')
    .traceEvents.filter(({ name }) => name === 'heap kept (bytes)');
  // A track has at most one event in 10 ms.
  const traced = track.map(({ args }) => args.value);
  expect(heaps).toEqual(expect.arrayContaining(traced));
  expect(traced.at(-1) - traced[0]).toBeGreaterThan(100e6);
  // Whether a late full collection confirms so brief a leak is chance, so the report is of a saved run.
  const saved = `${root}/test/findings/fixtures/brief-leak.json`;
  expect(place.tickmark(['report', saved]).stdout).toMatch(
    /\n\n1\. What the heap keeps[^]*kept +in the heap ▁.*█ /,
  );

  const [{ readings }] = profile.memory;
  expect(() =>
    parse(JSON.stringify({ ...profile, memory: [threadOf([readings[0].with(2, -1)])] })),
  ).toThrow(/damaged profile: memory\[0\]\.readings\[0\]/);
});

test('threads have labels that tell them apart', () => {
  const thread = { pid: 7, thread: 0, title: 'process.js', started: 1, readings: [] };
  const all = [
    thread,
    { ...thread, started: 2 },
    { ...thread, thread: 2, name: 'a.test.ts in vitest' },
  ];
  expect(all.map((it) => labelOfThread(it, all))).toEqual([
    'process.js (process 7), no. 1',
    'process.js (process 7), no. 2',
    'a.test.ts in vitest (worker 2 of process 7)',
  ]);
});
