import { expect, test } from 'vitest';
import { RuntimeSink } from '../../src/probes/runtime-sink.js';
import { monitor, report } from '../../src/on.js';
import { app, run } from '../support/app.js';

const PRELUDE = `
  import { monitor, report, timer, TRACER } from 'tickmark';
  import { setTimeout as sleep } from 'node:timers/promises';
  const rows = () => Object.fromEntries(JSON.parse(report({ format: 'json' })).map((row) => [row.scope + '/' + row.name, row]));`;

const outcome = (source, env = { AKUKU: '1' }) =>
  JSON.parse(run(PRELUDE + source, env, ['--expose-gc']).stdout);

test('a stall weighs as much as the time that it took', () => {
  const sink = new RuntimeSink();
  for (let due = 0; due < 400; due += 10) sink.delay(due, due + 1, 10);
  sink.delay(400, 990, 10);
  expect(JSON.parse(report({ format: 'json' }))).toMatchObject([
    { name: 'event loop stall', cnt: 1, sum: 590 },
    { name: 'event loop delay', cnt: 100, p50: expect.closeTo(590, -1), min: 1, gauge: true },
  ]);
  expect(report()).toMatch(/event loop +p99 of delay ~5.. ms; 1 stall, 590 ms in all/);
});

test('it records every figure of Node, and puts pauses and stalls on the timeline', () => {
  const { rows, spans, missing, measures } = outcome(`
    TRACER.enable();
    const handle = monitor({ resolution: 5 });
    await sleep(20);
    gc();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 150);
    await sleep(50);
    handle.stop();
    const spans = TRACER.events().filter((event) => event.ph === 'X').map((event) => event.name);
    console.log(JSON.stringify({ rows: rows(), spans, missing: handle.missing, measures: performance.getEntries() }));`);
  const positive = [
    'event loop delay',
    'event loop utilisation (%)',
    'gc: major',
    'memory: rss (bytes)',
    'memory: heap used (bytes)',
    'cpu: user',
    'start-up: bootstrapComplete',
  ];
  for (const name of positive) expect(rows[`runtime/${name}`].max, name).toBeGreaterThan(0);
  expect(rows['runtime/event loop stall'].max).toBeGreaterThan(140);
  expect(spans).toEqual(expect.arrayContaining(['gc: major', 'event loop stall']));
  expect([missing, measures]).toEqual([[], []]);
});

test("it takes in the application's measures once, and never ours", () => {
  const rows = outcome(`
    TRACER.enable();
    const handles = [monitor({ measures: true }), monitor({ measures: true })];
    timer.time('same')();
    performance.measure('same', { start: 1, end: 4 });
    await sleep(10);
    performance.measure('same', { start: 1, end: 5 });
    for (const handle of handles) handle.stop(), handle.stop();
    performance.measure('too late');
    await sleep(10);
    console.log(JSON.stringify(rows()));`);
  expect(rows).toMatchObject({ 'runtime/same': { cnt: 2, sum: 7 }, 'app/same': { cnt: 1 } });
  expect(rows).not.toHaveProperty(['runtime/too late']);
});

test.each([
  ['', false],
  ['app', false],
  ['runtime', true],
])('with AKUKU=%j it records: %s, and keeps no process alive', (AKUKU, records) => {
  const rows = outcome(
    `monitor(); process.on('exit', () => console.log(JSON.stringify(rows())));`,
    { AKUKU },
  );
  expect('runtime/cpu: user' in rows).toBe(records);
});

test('`tickmark run --monitor` switches it on', () => {
  const { stderr } = app().tickmark([
    'run',
    '--monitor',
    '--',
    process.execPath,
    '-e',
    "require('tickmark')",
  ]);
  expect(stderr).toMatch(/runtime\n[^]*cpu .* user[^]*memory .*rss up to [\d.]+ MB/);
});

test('a wrong resolution is refused', () => {
  expect(() => monitor({ resolution: 0 })).toThrow('resolution must be a whole number from 1');
});

test.each([
  ['', true],
  ['await sleep(100); for (const end = Date.now() + 150; Date.now() < end; );', true],
  [
    'await sleep(100); const { now } = performance, at = now.call(performance); performance.now = () => at; await sleep(100);',
    false,
  ],
])('after %j, it says that pauses may be missing: %s', (work, missing) => {
  const { stdout } = run(`import { setTimeout as sleep } from 'node:timers/promises';
    import { monitor, report } from 'tickmark/on';
    const health = monitor(); ${work} health.stop();
    console.log(report().includes('runtime/gc: the last pauses may be missing'));`);
  expect(stdout).toBe(`${missing}\n`);
});
