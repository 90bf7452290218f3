import { parse as parseCsv } from 'csv-parse/sync';
import fc from 'fast-check';
import { marked } from 'marked';
import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { reportOn } from '../../src/instruments/report.js';
import { report, reset, snapshot, Timer, timer } from '../../src/on.js';
import { RuntimeSink } from '../../src/probes/runtime-sink.js';
import { render } from '../../src/report/index.js';
import { freezeClock } from '../support/clock.js';

const awkward = fc.string({
  unit: fc.constantFrom(...'a =+-@,;"\'|\\`*_[]()<>&#!\n\r\t\x1b\x00\x9b\u202e漢🚀'),
  minLength: 1,
});

function reportOnName(name, format) {
  reset();
  timer.count(name);
  return report({ format });
}

test('the table groups by scope, largest first, and marks what is not plain', () => {
  const clock = freezeClock();
  reset();
  const db = Timer.create({ name: 'db', buf: new Uint8Array(18) });
  const spend = (on, name, ms) => on.measure(name, () => clock.advance(ms));
  spend(timer, 'tiny', 0.000412);
  spend(timer, 'parse', 250);
  for (const ms of [100, 200, 450]) spend(db, 'query', ms);
  db.time('query');
  timer.add('size', 2048);
  timer.add('size', NaN);
  timer.count('hits', 1234);
  expect(report()).toMatchInlineSnapshot(`
    "tickmark: 1.00 s of wall time

    time     calls   total  share            mean      p50      p99     max
    db
      query      3  750 ms  75.0%  ██████  250 ms  ~199 ms  ~445 ms  450 ms  1 running
    app
      parse      1  250 ms  25.0%  ██      250 ms   250 ms   250 ms  250 ms
      tiny       1  412 ns   0.0%          412 ns   412 ns   412 ns  412 ns

    value   count  total   mean    p50    p90    p99  p99.9    max
    app
      size      1  2,048  2,048  2,048  2,048  2,048  2,048  2,048  1 rejected

    counter  total
    app
      hits   1,234

    ~ estimated, within 1%
    "
  `);
});

test('columns line up with wide, combining and emoji names', () => {
  for (const name of ['plain', '漢字かな', '👩‍👩‍👧 ❤️', 'e\u0301te\u0301', '🇵🇱']) timer.count(name);
  const lines = report()
    .split('\n')
    .filter((line) => /(1|total)$/.test(line));
  expect(lines).toHaveLength(6);
  expect(new Set(lines.map((line) => stringWidth(line))).size).toBe(1);
});

test('colour changes nothing but colour', () => {
  freezeClock(5);
  timer.time('x');
  const coloured = reportOn(undefined, {}, true);
  expect(coloured).toContain('\x1b[33m1 running\x1b[0m');
  expect(coloured.replace(/\p{Cc}\[\d+m/gu, '')).toBe(report());
});

test('no name puts a control character, or another line, into any format', () => {
  fc.assert(
    fc.property(awkward, fc.constantFrom('table', 'json', 'markdown', 'csv'), (name, format) => {
      const text = reportOnName(name, format);
      expect(text.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
      if (format === 'csv') expect(parseCsv(text)).toHaveLength(2);
      else expect(text.split('\n')).toHaveLength(reportOnName('a', format).split('\n').length);
    }),
  );
});

test('JSON gives back any name', () => {
  fc.assert(
    fc.property(awkward, (name) => {
      expect(JSON.parse(reportOnName(name, 'json'))).toEqual([
        { scope: 'app', name, kind: 'count', sum: 1, rejected: 0 },
      ]);
    }),
  );
});

test('a CSV cell never becomes a formula, and a number stays a number', () => {
  fc.assert(
    fc.property(awkward, (name) => {
      const [row] = parseCsv(reportOnName(name, 'csv'), { columns: true });
      expect(row.name).not.toMatch(/^\s*[=+\-@]/);
      if (/^a[ -~\n]*$/.test(name)) expect(row.name).toBe(name);
    }),
  );
  reset();
  timer.add('x', -5);
  expect(parseCsv(report({ format: 'csv' }), { columns: true })[0].sum).toBe('-5');
});

test('Markdown makes no markup of a name', () => {
  const tags = (name) => marked(reportOnName(name, 'markdown')).match(/<\/?\w+/g);
  expect(tags('a')).toContain('<table');
  fc.assert(fc.property(awkward, (name) => void expect(tags(name)).toEqual(tags('a'))));
});

test('an unknown format is refused', () => {
  expect(() => report({ format: 'xml' })).toThrow(
    'format must be one of table, json, csv, markdown',
  );
});

test('a table fits any width from 80 on, cuts no figure, and loses no remark', () => {
  const clock = freezeClock();
  const name = fc.string({
    unit: fc.constantFrom(...'abc /漢🚀'),
    minLength: 1,
    maxLength: 150,
    size: 'max',
  });
  fc.assert(
    fc.property(name, fc.integer({ min: 80, max: 130 }), (name, width) => {
      reset();
      timer.measure(`${name}!`, () => clock.advance(1234));
      timer.time(`${name}!`);
      timer.add(`${name}?`, 123_456_789);
      const text = report({ width });
      expect(Math.max(...text.split('\n').map((line) => stringWidth(line)))).toBeLessThanOrEqual(
        width,
      );
      expect(text).toMatch(/! +1 +1\.23 s [^]*1 running[^]*\? +1 +123,456,789/);
    }),
  );
});

test('the runtime is a few lines after the application, with units, and a filter gives its rows', () => {
  const sink = new RuntimeSink();
  sink.level('memory: rss (bytes)', 311_883_880);
  sink.level('event loop utilisation (%)', 12.4);
  sink.span('gc: minor', 0, 2);
  sink.span('gc: major', 10, 19);
  sink.spent('cpu: user', 1200);
  sink.milestone('start-up: loopStart', 45);
  timer.count('orders');
  expect(report().split('\n').slice(2).join('\n')).toMatchInlineSnapshot(`
    "counter   total
    app
      orders      1

    runtime
      event loop  12% utilisation
      cpu         1.20 s user
      gc          2 pauses, 11.0 ms in all, the longest 9.00 ms
      memory      rss up to 312 MB
      start-up    45.0 ms until the event loop began
    "
  `);
  expect(render(snapshot(), { filter: 'rss' })).toMatch(/rss \(bytes\) +1 +– +312 MB/);
});
