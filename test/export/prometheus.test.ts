import express from 'express';
import fc from 'fast-check';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Histogram, Registry } from 'prom-client';
import { expect, onTestFinished, test } from 'vitest';
import { handler, metrics } from '../../src/export/prometheus.js';
import { report, reset, snapshot, Timer, timer } from '../../src/on.js';
import { run } from '../support/app.js';

let now = 0;
const db = Timer.create({ name: 'db', perf: { now: () => now }, buf: new Uint8Array(9 * 16) });
const hot = Timer.create({ name: 'hot', perf: { now: () => now }, sample: 5 });

function spend(ms, on = db) {
  now = 0;
  on.time('query')((now = ms));
}

const samples = (text) =>
  new Map(
    text
      .split('\n')
      .filter((line) => /^\w/.test(line))
      .map((line) => [line.replace(/ \S+$/, ''), Number(line.split(' ').at(-1))]),
  );
const bucketCounts = (text) =>
  [...samples(text)].filter(([name]) => name.includes('_bucket')).map(([, count]) => count);

test('times are histograms in seconds, and counters end in _total', () => {
  for (const ms of [5, 10, 10.01, 2000]) spend(ms);
  db.add('rows', 7);
  db.add('rows', NaN);
  db.count('say "hi"\\\n', 3);
  db.count('say "hi"\\\n', -1);
  expect(metrics({ buckets: [0.01, 1], prefix: 'x_', labels: { zone: 'a' } }))
    .toMatchInlineSnapshot(`
    "# HELP x_duration_seconds Time spent in spans.
    # TYPE x_duration_seconds histogram
    x_duration_seconds_bucket{scope="db",name="query",zone="a",le="0.01"} 2
    x_duration_seconds_bucket{scope="db",name="query",zone="a",le="1"} 3
    x_duration_seconds_bucket{scope="db",name="query",zone="a",le="+Inf"} 4
    x_duration_seconds_sum{scope="db",name="query",zone="a"} 2.02501
    x_duration_seconds_count{scope="db",name="query",zone="a"} 4
    # HELP x_value Values added to distributions, in their own units.
    # TYPE x_value summary
    x_value_sum{scope="db",name="rows",zone="a"} 7
    x_value_count{scope="db",name="rows",zone="a"} 1
    # HELP x_events_total Steps up of counters.
    # TYPE x_events_total counter
    x_events_total{scope="db",name="say \\"hi\\"\\\\\\n",zone="a"} 3
    # HELP x_decrements_total Steps down of counters.
    # TYPE x_decrements_total counter
    x_decrements_total{scope="db",name="say \\"hi\\"\\\\\\n",zone="a"} 1
    # HELP x_rejected_total Values that were not finite numbers.
    # TYPE x_rejected_total counter
    x_rejected_total{scope="db",name="rows",kind="value",zone="a"} 1
    "
  `);
});

test("buckets are prom-client's, but for values within 1.6% above a bound", async () => {
  const buckets = [0.0001, 0.007, 0.01, 0.333, 2.5];
  const near = fc
    .tuple(fc.constantFrom(0.1, 7, 10, 333, 2500), fc.integer({ min: 950, max: 1050 }))
    .map(([ms, k]) => (ms * k) / 1000);
  await fc.assert(
    fc.asyncProperty(
      fc.array(near, { minLength: 1, maxLength: 60, size: 'max' }),
      async (durations) => {
        reset();
        const peer = async (stretch) => {
          const registry = new Registry();
          const histogram = new Histogram({
            name: 'x',
            help: 'x',
            buckets: buckets.map((it) => it * stretch),
            registers: [registry],
          });
          for (const ms of durations) histogram.observe(ms / 1000);
          return bucketCounts(await registry.metrics());
        };
        for (const ms of durations) spend(ms);
        const [least, most] = [await peer(1), await peer(1.016)];
        const ours = bucketCounts(metrics({ buckets }));
        expect(ours.map((count, i) => count >= least[i] && count <= most[i])).toEqual(
          Array(6).fill(true),
        );
      },
    ),
  );
});

test('no sample falls or vanishes, through folds, sampling, steps down and draining snapshots', () => {
  const step = fc.oneof(
    fc
      .integer({ min: 0, max: 12_000 })
      .map((us) => () => [1, 2, 3].forEach(() => (spend(us / 1000), spend(us / 1000, hot)))),
    fc.integer({ min: -9, max: 9 }).map((n) => () => db.count('level', n / 10)),
    { weight: 1, arbitrary: fc.nat(9).map((n) => () => n || snapshot({ reset: true })) },
  );
  fc.assert(
    fc.property(fc.array(step, { maxLength: 120, size: 'max' }), (steps) => {
      reset();
      let before = new Map();
      for (const take of steps) {
        take();
        const after = samples(metrics());
        expect([...before].filter(([name, value]) => !(after.get(name) >= value))).toEqual([]);
        before = after;
      }
    }),
    { numRuns: 60 },
  );
});

test('a scrape changes no figure, and reset() starts the totals again', () => {
  for (const ms of [1, 2, 3]) spend(ms);
  const before = report({ format: 'json' });
  expect(metrics()).toBe(metrics());
  expect(report({ format: 'json' })).toBe(before);
  snapshot({ reset: true });
  expect(metrics()).toContain('_count{scope="db",name="query"} 3');
  reset();
  expect(metrics()).toBe('');
});

test.each([
  ['node:http', () => handler()],
  ['Express', () => express().get('/metrics', handler())],
])('the handler serves from %s', async (_, listener) => {
  timer.count('漢字');
  const server = createServer(listener()).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const response = await fetch(`http://127.0.0.1:${server.address().port}/metrics`);
  expect(response.headers.get('content-type')).toBe('text/plain; version=0.0.4; charset=utf-8');
  expect(await response.text()).toBe(metrics());
});

test('off, both exporters are empty', () => {
  const { stdout } = run(`
    import { timer } from 'tickmark';
    import { metrics } from 'tickmark/prometheus';
    import { producer } from 'tickmark/otel';
    timer.count('x');
    console.log(JSON.stringify([metrics(), (await producer().collect()).resourceMetrics.scopeMetrics]));`);
  expect(stdout).toBe('["",[]]\n');
});

test.each([
  { buckets: [] },
  { buckets: [2, 1] },
  { buckets: [Infinity] },
  { prefix: 'a-b' },
  { labels: { le: '1' } },
  { labels: { a: 1 } },
])('%j is refused when the handler is made', (options) => {
  expect(() => handler(options)).toThrow(
    expect.objectContaining({ code: 'ERR_TICKMARK_INVALID_ARGUMENT' }),
  );
});

test('only the sum of values can fall, and only by a negative value', () => {
  const samples = () =>
    new Map(
      metrics()
        .match(/^tickmark.*/gm)
        .map((line) => line.split(' ')),
    );
  const step = (n) => (
    timer.add('balance', n),
    timer.count('stock', n),
    timer.time('x')(),
    samples()
  );
  const [before, after] = [step(5), step(-8)];
  expect([...before].filter(([name, value]) => Number(after.get(name)) < Number(value))).toEqual([
    ['tickmark_value_sum{scope="app",name="balance"}', '5'],
  ]);
});
