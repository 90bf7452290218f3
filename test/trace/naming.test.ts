import fc from 'fast-check';
import { expect, test } from 'vitest';
import { producer } from '../../src/export/otel.js';
import { metrics } from '../../src/export/prometheus.js';
import { report, reset, snapshot, Timer, timer, Tracer } from '../../src/on.js';
import { render } from '../../src/report/index.js';
import { app } from '../support/app.js';
import { CATEGORIES, EVENT_NAMES, LITERALS } from './chrome-names.js';
import { spansInDevTools } from './devtools.js';

const HALF = 'search 😀😀'.slice(0, 10);

function traced(work, options = {}) {
  const tracer = new Tracer();
  tracer.enable({ userTiming: false, capacity: 10_000, ...options });
  work(tracer);
  tracer.disable();
  return tracer;
}

const reported = (file) =>
  JSON.parse(
    app({ 'trace.json': JSON.stringify(file) }).tickmark(['report', 'trace.json', '-f', 'json'])
      .stdout,
  );

/** Whether every string survives UTF-8, as Perfetto demands. */
function isWellFormed(data) {
  if (typeof data === 'string') return data.isWellFormed();
  return typeof data !== 'object' || Object.values(data ?? {}).every(isWellFormed);
}

test('no name or scope that DevTools knows costs a span, and the report has them as given', async () => {
  const names = [...new Set([...EVENT_NAMES, ...LITERALS, 'CpuProfile', 'Paint ', HALF])];
  expect(EVENT_NAMES.length).toBeGreaterThan(150);
  const tracer = traced((it) => {
    for (const name of names) {
      timer.time(name)();
      timer.count(name);
      it.instant(name);
    }
    for (const name of [...CATEGORIES, HALF]) Timer.create({ name }).time('x')();
  });
  const events = tracer.events().filter(({ ph }) => ph !== 'M');
  expect(events.filter(({ name }) => EVENT_NAMES.includes(name))).toEqual([]);
  expect(await spansInDevTools(tracer.events())).toHaveLength(names.length + CATEGORIES.length + 1);

  const identities = (rows) =>
    rows.map(({ scope, name, kind }) => `${kind} ${scope} ${name}`).sort();
  expect(identities(reported(tracer))).toEqual(identities(snapshot().rows));
});

test('half a surrogate pair reaches no output, and two such names stay two', () => {
  const text = fc.string({ unit: fc.constantFrom('a', '\ud83d', '\ude00', '"'), maxLength: 5 });
  return fc.assert(
    fc.asyncProperty(text, text, async (scope, name) => {
      reset();
      const tracer = traced(() => {
        const named = Timer.create({ name: scope });
        for (const half of ['\ud800', '\ud801']) named.time(name + half)();
        named.count(name);
      });
      const { resourceMetrics } = await producer().collect();
      const tables = ['table', 'csv', 'markdown'].map((format) => report({ format }));
      const page = render(snapshot(), { format: 'html' });
      expect(
        isWellFormed([tracer.toJSON(), resourceMetrics.scopeMetrics, metrics(), tables, page]),
      ).toBe(true);
      expect(new Set(metrics().match(/_count\{.*/g)).size).toBe(2);
    }),
    { numRuns: 30 },
  );
});

test.each([
  ['the whole tracer', (tracer) => tracer],
  ['its events alone', (tracer) => ({ traceEvents: tracer.events() })],
])('a file of %s is read, with what it dropped', (_, fileOf) => {
  const tracer = traced(() => [1, 2, 3].forEach(() => timer.time('Paint')()), { capacity: 2 });
  const { stdout } = app({ 'a.json': JSON.stringify(fileOf(tracer)) }).tickmark([
    'report',
    'a.json',
  ]);
  expect(stdout).toMatch(/Paint +2 [^]*had dropped 1 older event/);
});
