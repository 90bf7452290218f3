import * as hdr from 'hdr-histogram-js';
import { expect, test } from 'vitest';
import { Histogram, readLog } from '../../src/histogram/index.js';
import { app } from '../support/app.js';
import { range } from '../support/numbers.js';

function encoded(values, max = 1e6, figures = 3) {
  const histogram = new Histogram(1, max, figures);
  for (const value of values) histogram.record(value);
  return String(histogram.encode());
}

const ONE = encoded([1]);
const facts = (text) =>
  readLog(text).map(({ histogram, ...rest }) => ({ ...rest, count: histogram.count }));

test('it reads what hdr-histogram-js writes', () => {
  let text = '';
  const writer = new hdr.HistogramLogWriter((line) => (text += line));
  writer.outputLogFormatVersion();
  writer.outputStartTime(1_700_000_000_000);
  writer.outputLegend();
  const histogram = hdr.build();
  histogram.recordValueWithCount(123_456, 3);
  writer.outputIntervalHistogram(histogram, 0.5, 2);
  histogram.tag = 'reads';
  writer.outputIntervalHistogram(histogram, 2, 3);
  expect(facts(text)).toEqual([
    { tag: undefined, start: 1_700_000_000.5, duration: 1.5, count: 3 },
    { tag: 'reads', start: 1_700_000_002, duration: 1, count: 3 },
  ]);
});

test.each([
  ['no times', '', 5, 5],
  [
    'absolute times',
    '#[StartTime: 1700000000.000 (seconds since epoch), Tue]',
    1_700_000_005,
    1_700_000_005,
  ],
  ['a base time', '#[StartTime: 1700000000]\n#[BaseTime: 1000.5 (seconds since epoch)]', 5, 1005.5],
  ['a base time of 0', '#[StartTime: 1700000000]\n#[BaseTime: 0.0]', 5, 5],
])('a log with %s', (_, header, written, start) => {
  expect(facts(`${header}\n${written},1,0,${ONE}`)[0].start).toBe(start);
});

test('CRLF, stray spaces, a byte-order mark and UTF-16 change nothing', () => {
  const messy = `\ufeff # a, comment\r\n\r\n  Tag=a b , 1.0 ,2.0,\t0.1, ${ONE}  \r\n`;
  for (const input of [messy, Buffer.from(messy, 'utf16le')]) {
    expect(facts(input)).toEqual([{ tag: 'a b', start: 1, duration: 2, count: 1 }]);
  }
});

test.each([
  [`1,1,${ONE}`, 'line 2: expected start, duration, max and histogram'],
  [`soon,1,1,${ONE}`, 'line 2: the start must be a number of seconds, but is "soon"'],
  [`1,1,1,${ONE.slice(0, 20)}`, 'line 2: damaged histogram: it is cut short'],
])('a bad line is named: %#', (line, message) => {
  expect(() => readLog(`#\n${line}`)).toThrow(message);
});

test('a log that needs too much memory is refused', () => {
  expect(() => readLog(`0,1,1,${encoded([2 ** 52], 2 ** 52, 5)}\n`.repeat(1000))).toThrow(
    'limit of 1 GiB',
  );
});

test('`tickmark report` prints the percentiles of each tag, over all intervals', () => {
  const lines = [
    `0,1,0,${encoded(
      range(500).map((i) => i + 1),
      500,
    )}`,
    `1,1,0,${encoded(range(500).map((i) => i + 501))}`,
    `Tag=x,0,1,0,${ONE}`,
  ];
  const { tickmark } = app({ 'a.hlog': lines.join('\n') });
  expect(JSON.parse(tickmark(['report', 'a.hlog', 'a.hlog', '-f', 'json']).stdout)).toMatchObject([
    {
      scope: 'a.hlog',
      name: '(untagged)',
      cnt: 1000,
      avg: 500.5,
      min: 1,
      p50: 500,
      p90: 900,
      p99: 990,
      p999: 999,
      max: 1000,
    },
    { name: 'x', cnt: 1 },
  ]);
  expect(tickmark(['report', '-'], {}, lines[0]).stdout).toMatch(
    /\(untagged\) +500 .* ~250 +~450 +~495 /,
  );
  expect(tickmark(['report', '-'], {}, lines[0]).stdout).toMatch(/ ~125,250 +~250.5 .* ~500\n/);
  expect(tickmark(['merge', 'a.hlog', '-o', '-'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('not merged'),
  });
});
