// `covered`: the time in which at least one span of a name was open.

import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import {
  akuku,
  BlockTimer,
  report,
  reset,
  snapshot,
  Tick,
  Timer,
  timer,
  TRACER,
} from '../../src/on.js';
import { merge, render } from '../../src/report/index.js';
import { RuntimeSink } from '../../src/probes/runtime-sink.js';
import { rowsOf } from '../profile/profiles.js';
import { app } from '../support/app.js';
import { freezeClock } from '../support/clock.js';
import { expectWithin, range, seededRandom } from '../support/numbers.js';

const rows = () => JSON.parse(report({ format: 'json' }));
const figures = () => rows().map(({ sum, covered }) => [sum, covered]);

/** The model: how many whole milliseconds lie in any of the intervals. */
const union = (intervals) =>
  new Set(intervals.flatMap(([begin, end]) => range(end - begin).map((ms) => begin + ms))).size;

const step = fc.record({
  wait: fc.nat(3),
  action: fc.constantFrom('begin', 'begin', 'begin', 'end', 'end', 'end', 'drain'),
  which: fc.nat(),
});

test('it is the union of the spans that have ended, over any snapshots that drain', () => {
  const clock = freezeClock();
  fc.assert(
    fc.property(fc.array(step, { maxLength: 80, size: 'max' }), fc.nat(), (steps, id) => {
      reset();
      const spans = Timer.create({ name: `scope ${id} ${clock.now()} ${steps.length}` });
      const [open, ended, parts] = [[], [], []];
      for (const { wait, action, which } of steps) {
        clock.advance(wait);
        if (action === 'begin') open.push([clock.now(), spans.time('x')]);
        else if (action === 'drain') parts.push(snapshot({ reset: true }));
        else if (open.length > 0) {
          const [[begin, end]] = open.splice(which % open.length, 1);
          ended.push(end([begin, clock.now()]));
        }
      }
      expect(rowsOf(merge([...parts, snapshot()]))[0]?.covered ?? 0).toBe(union(ended));
      for (const [, end] of open) end();
    }),
  );
});

test('recursion counts once, in the share and in the order', () => {
  const clock = freezeClock();
  reset();
  const down = timer.wrap('down', (n) => (n === 0 ? clock.advance(30) : down(n - 1)));
  down(9);
  timer.measure('flat', () => clock.advance(70));
  expect(figures()).toEqual([
    [70, 70],
    [300, 30],
  ]);
  expect(report()).toMatch(/flat .* 70\.0% .*ms\n +down .* 300 ms +30\.0% .* 10 at once\n/);
  expect(report({ format: 'csv' })).toMatch(/,dropped,covered\r?\n.*,70\r?\n.*,30\r?\n/);
  expect(render(snapshot(), { format: 'html' })).toMatch(
    /"300 ms"[^\]]*"30\.0%"[^\]]*"10 at once"/,
  );
  expect(render(snapshot(), { sort: 'total' })).toMatch(/down[^]*flat/);
  expect(timer.stats().get('down')).not.toHaveProperty('covered');
});

test('every instrument has it', () => {
  const clock = freezeClock();
  const [blocks, db, ticks] = [
    new BlockTimer({ name: 'b' }),
    akuku('db'),
    [new Tick('t'), new Tick('t')],
  ];
  for (const id of [0, 1]) {
    blocks.start('x', id);
    db.start();
    ticks[id].start();
    clock.advance(1);
  }
  for (const id of [0, 1]) {
    blocks.stop('x', id);
    db.stop();
    ticks[id].stop();
    clock.advance(1);
  }
  expect(figures()).toEqual([
    [4, 3],
    [4, 3],
    [4, 3],
  ]);
});

test("so have the runtime's spans, which are told late, but not its gauges", () => {
  const sink = new RuntimeSink();
  for (const [begin, end] of [
    [1, 2],
    [4, 6],
    [0, 7],
    [10, 11],
  ])
    sink.span('measure', begin, end);
  sink.milestone('a gauge', 5);
  expect(figures()).toEqual([
    [11, 8],
    [5, undefined],
  ]);
});

test('a span that is dropped, or begins again, leaves no trace in it', () => {
  const clock = freezeClock();
  const [again, outer, inner] = [new Tick('t'), new Tick('t'), new Tick('t')];
  const blocks = new BlockTimer({ name: 'tick' });
  again.start();
  blocks.start('t');
  inner.start();
  clock.advance(1);
  inner.stop();
  clock.advance(10);
  blocks.stub();
  again.start();
  outer.start();
  for (const tick of [outer, again]) {
    clock.advance(2);
    tick.stop();
  }
  expect(figures()).toEqual([[7, 5]]);
});

test('among more open spans than it can follow, it errs low', () => {
  const clock = freezeClock();
  const [open, ended] = [[], []];
  for (let i = 0; i < 2000; i++) {
    open.push([clock.now(), timer.time('x')]);
    clock.advance(1);
    ended.push(timer.measure('x', () => [clock.now(), (clock.advance(2), clock.now())]));
  }
  expect(rows()[0].covered).toBe(4000);
  for (const [index, error] of [
    [1990, 0],
    [1001, 0.2],
    [0, 0],
  ]) {
    const [begin, end] = open.splice(index, 1)[0];
    ended.push(end([begin, clock.now()]));
    expect(rows()[0].covered).toBeLessThanOrEqual(union(ended));
    expectWithin(rows()[0].covered, union(ended), error);
  }
  for (const [, end] of open) end();
});

test('under sampling it is an estimate, and is marked', () => {
  vi.spyOn(Math, 'random').mockImplementation(seededRandom(1));
  const clock = freezeClock();
  reset();
  const hot = Timer.create({ name: 'hot', sample: 100 });
  const fib = hot.wrap('fib', (n) => (clock.advance(1), n < 2 ? n : fib(n - 1) + fib(n - 2)));
  fib(20);
  const truth = clock.now();
  for (let i = 0; i < 10_000; i++) clock.advance(hot.measure('step', () => clock.advance(1)) ?? 1);
  const [recursive, plain] = rows();
  expectWithin(recursive.covered, truth, 0.02);
  expect(plain.covered).toBe(10_000);
  expect(report()).toMatch(/fib .* ≈5\d\.\d% .* ≈\d+ at once\n +step .* ≈23\.9% .*ms\n/);
});

test('a profile without it shows the share of the total, and so does a merge with one', () => {
  const clock = freezeClock();
  reset();
  timer.measure('x', () => timer.measure('x', () => clock.advance(5)));
  const [known, unknown] = [snapshot(), snapshot()];
  delete unknown.rows[0].covered;
  expect(render(known)).toMatch(/ 100% .* 2\.0 at once/);
  expect(render(unknown)).toMatch(/ 200% .*ms\n$/);
  for (const parts of [
    [known, unknown],
    [unknown, known],
  ]) {
    expect(rowsOf(merge(parts))[0]).not.toHaveProperty('covered');
  }
});

test('threads add up, and the report says why a share passes 100%', () => {
  const clock = freezeClock();
  reset();
  timer.measure('x', () => clock.advance(50));
  expect(render(merge([snapshot(), snapshot()]))).toMatch(/ 20\d% [^]*side by side/);
});

test('a trace gives it too', () => {
  const clock = freezeClock();
  TRACER.enable();
  timer.measure('x', () => timer.measure('x', () => clock.advance(5)));
  clock.advance(1);
  timer.measure('x', () => clock.advance(1));
  TRACER.disable();
  const { stdout } = app({ 't.json': JSON.stringify(TRACER) }).tickmark([
    'report',
    't.json',
    '-f',
    'json',
  ]);
  expect(JSON.parse(stdout)).toMatchObject([{ sum: 11, covered: 6 }]);
});
