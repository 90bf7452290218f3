import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { akuku, BlockTimer, Tick, Timer, timer, TRACER, Tracer } from '../../src/on.js';
import { app, run } from '../support/app.js';
import { freezeClock } from '../support/clock.js';
import { range } from '../support/numbers.js';

function enabledTracer(options = { userTiming: false }) {
  const tracer = new Tracer();
  tracer.enable(options);
  onTestFinished(() => tracer.disable());
  return { tracer, events: (phase) => tracer.events().filter(({ ph }) => ph === phase) };
}

test('it reaches all four instruments, also those made earlier', () => {
  const clock = freezeClock(1);
  const [db, blocks, tick] = [akuku('db'), new BlockTimer(), new Tick('render')];
  const { tracer, events } = enabledTracer(['node.perf']);
  timer.time('parse')(clock.advance(1));
  db.start()(clock.advance(2));
  tick.start();
  tick.stop(clock.advance(3));
  blocks.start('load', 0);
  clock.advance(4);
  blocks.stop('load', 0);
  tracer.instant('done');
  expect(events('X').map(({ cat, name, dur }) => [cat, name, dur])).toEqual([
    ['app', 'parse', 1000],
    ['db', 'db', 2000],
    ['tick', 'render', 3000],
    ['(private)', 'load', 4000],
  ]);
  expect(events('I')).toMatchObject([{ name: 'done', ts: events('X')[0].ts + 10_000 }]);
  expect(events('M').map(({ name }) => name)).toEqual([
    'process_name',
    'thread_name',
    'thread_sort_index',
  ]);
  expect(tracer.events().filter(({ ts, tid }) => !(ts > 0 && tid > 0))).toEqual([]);
});

test('disable pauses, and keeps what was recorded', () => {
  const { tracer, events } = enabledTracer();
  timer.time('a')();
  tracer.disable();
  timer.time('b')();
  tracer.instant('b');
  expect(tracer.enabled).toBe(false);
  tracer.enable({ capacity: 5 });
  timer.time('c')();
  expect([tracer.enabled, ...events('X').map(({ name }) => name), events('I')]).toEqual([
    true,
    'a',
    'c',
    [],
  ]);
});

test('`trace` forces a timer on or off', () => {
  Timer.create({ trace: true }).time('forced')();
  expect(TRACER.enabled).toBe(false);
  expect(TRACER.events().at(-1).name).toBe('forced');
  expect(performance.getEntriesByName('forced', 'measure')).toHaveLength(1);
  const { events } = enabledTracer({});
  Timer.create({ trace: false }).time('hidden')();
  expect([events('X'), performance.getEntriesByName('hidden')]).toEqual([[], []]);
});

test('a counter leaves an event every 10 ms, and its last value', () => {
  const clock = freezeClock();
  const { events } = enabledTracer();
  for (let i = 0; i < 30_000; i++) timer.count('hits', 1, clock.advance(i % 1000 ? 0 : 1));
  expect(events('C').map(({ args }) => args.value)).toEqual([1, 10_000, 20_000, 30_000]);
});

test('the ring keeps the newest, and the file counts the dropped and the open', async () => {
  const { path, list } = app();
  const { tracer, events } = enabledTracer({ capacity: 5000, userTiming: false });
  const end = Timer.create().time('open');
  for (const i of range(5003)) timer.time(`span ${i}`)();
  tracer.save(path('trace.json'));
  tracer.save(path('trace.json.gz'));
  const text = readFileSync(path('trace.json'), 'utf8');
  expect(JSON.parse(text)).toMatchObject({
    traceEvents: tracer.events(),
    otherData: { dropped: 3, open: 1 },
  });
  expect([events('X').length, events('X')[0].name, tracer.dropped]).toEqual([5000, 'span 3', 3]);
  expect(String(gunzipSync(readFileSync(path('trace.json.gz'))))).toBe(text);
  expect(list()).toEqual(['trace.json', 'trace.json.gz']);
  end();
});

test('save names the path and the cause', () => {
  const path = app().path('missing/trace.json');
  expect(() => new Tracer().save(path)).toThrow(`to ${path}: no such file or directory (ENOENT)`);
});

test.each([{ capacity: 0 }, { capacity: 1e9 }, { file: 1 }, [1], 'a.json'])(
  '%j is refused',
  (options) => {
    expect(() => new Tracer().enable(options)).toThrow(
      expect.objectContaining({ code: 'ERR_TICKMARK_INVALID_ARGUMENT' }),
    );
  },
);

describe('User Timing', () => {
  test('is right when spans of one name overlap, and an observer sees it', async () => {
    const clock = freezeClock(100);
    const observed = new Promise((resolve) => {
      new PerformanceObserver((list, observer) =>
        resolve(list.getEntries(), observer.disconnect()),
      ).observe({ entryTypes: ['measure'] });
    });
    enabledTracer({});
    const first = timer.time('twice');
    clock.advance(1);
    const second = timer.time('twice');
    first(clock.advance(2));
    second(clock.advance(4));
    const times = (entries) => entries.map(({ startTime, duration }) => [startTime, duration]);
    expect(times(performance.getEntriesByName('twice'))).toEqual([
      [100, 3],
      [101, 6],
    ]);
    expect(times(await observed)).toEqual([
      [100, 3],
      [101, 6],
    ]);
    expect(times(performance.getEntriesByName('b|twice'))).toEqual([
      [100, 0],
      [101, 0],
    ]);
    expect(times(performance.getEntriesByName('e|twice'))).toEqual([
      [103, 0],
      [107, 0],
    ]);
  });

  test('is cleared without a pass for each name, and without harm to any other entry', () => {
    const { stdout } = run(`
      import { timer, TRACER } from 'tickmark/on';
      for (let i = 0; i < 20_000; i++) performance.mark('mine');
      performance.measure('name 0', { start: 0, duration: 12345 });
      const { clearMarks } = performance;
      let passes = 0;
      performance.clearMarks = (name) => (passes++, clearMarks.call(performance, name));
      TRACER.enable();
      timer.time('name 0')();
      const [seen] = performance.getEntriesByName('b|name 0');
      for (let i = 0; i < 100_000; i++) timer.time('name ' + (i % 50))();
      const kept = performance.getEntriesByName('name 0').some(({ duration }) => duration === 12345);
      console.log(passes, performance.getEntriesByName('mine').length, kept, seen.name, performance.getEntries().includes(seen));`);
    expect(stdout).toBe('6 20000 true b|name 0 false\n');
  });

  test("stays bounded over a million spans, and leaves rare names and the application's own", () => {
    const { stdout, stderr } = run(`
      import { timer, TRACER } from 'tickmark/on';
      performance.mark('mine'), performance.measure('mine');
      TRACER.enable();
      timer.time('rare')();
      for (let i = 0; i < 1e6; i++) timer.time('hot')();
      const count = (name) => performance.getEntriesByName(name).length;
      console.log(count('mine'), count('rare'), count('hot') > 0, performance.getEntries().length <= 6002);`);
    expect({ stdout, stderr }).toEqual({ stdout: '2 1 true true\n', stderr: '' });
  });
});
