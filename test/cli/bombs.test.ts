// Small files that would fill the heap. The cap is low, so that they can be small here too.

import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { app, cli } from '../support/app.js';
import { range } from '../support/numbers.js';

const list = (count, item) => `[${range(count).map(item)}]`;
const profile = (rows) =>
  `{"format":"tickmark-profile","version":1,"units":{"time":"ms"},"start":0,"end":0,"duration":0,"sources":[],"notes":[],"rows":${rows}}`;

test.each([
  ['100 levels of nesting', () => '['.repeat(1e7)],
  ['8,000,000 objects and arrays', () => `[${'{},'.repeat(9e6)}{}]`],
  ['100,000 kinds of object', () => list(2e5, (i) => `{"${i}k":0}`)],
  ['MiB of memory', () => `[${'0,'.repeat(2e7)}0]`],
  [
    'MiB of memory',
    () => profile(list(1e5, (i) => `{"scope":"","name":"${i}","kind":"time","values":[]}`)),
  ],
  ...['\x7f', '\\n', '\u202e'].map((control) => [
    'MiB of memory',
    () => profile(`[{"scope":"","name":"${control.repeat(1e7)}","kind":"count","sum":7}]`),
  ]),
  ['5,000,000 lines', () => `${'\n'.repeat(3e7)}0,1,1,HIST`],
  ['expected start, duration', () => `${','.repeat(3e7)}HIST`],
])('%s is the one line that it gets', (cause, text) => {
  const place = app({ 'bomb.gz': gzipSync(text(), { level: 1 }) });
  const { status, stderr } = place.node(['--max-old-space-size=128', cli, 'report', 'bomb.gz']);
  expect([status, stderr.trimEnd().split('\n')]).toEqual([2, [expect.stringContaining(cause)]]);
});

test('brackets inside strings do not count', () => {
  const name = '[{\\"'.repeat(3e5);
  const place = app({
    'a.json': profile(`[{"scope":"","name":"${name}","kind":"count","sum":7}]`),
  });
  expect(place.tickmark(['report', 'a.json']).stdout).toMatch(/ 7\n/);
});

test.each(['table', 'html', 'folded'])(
  'under a heap of 64 MB, a large profile gives its %s or one line',
  (format) => {
    const functions = range(9000).map((i) => ({
      name: `function${i}`,
      file: `src/part${i % 300}.js`,
      line: i + 1,
    }));
    // Stacks of 100 frames, whose text is far longer than the profile.
    const stacks = range(70_000).flatMap((i) => [
      -1,
      i % 100 ? i - 1 : -1,
      (i * 7 + Math.floor(i / 9000)) % 9000,
      1.25,
    ]);
    const tree = { outside: { total: 1e5, busy: 1e5 }, nodes: [], functions, stacks };
    const place = app({ 'a.json': JSON.stringify({ ...JSON.parse(profile('[]')), tree }) });
    const { status, stdout, stderr } = place.node([
      '--max-old-space-size=64',
      cli,
      'report',
      'a.json',
      '-f',
      format,
    ]);
    if (status === 0) expect(stdout).toContain('function');
    else
      expect([status, stderr]).toEqual([
        2,
        expect.stringMatching(/^tickmark: .*memory.*--max-old-space-size.*\n$/),
      ]);
  },
);

test('under a small heap, stdin, warnings and the exit code are as ever', () => {
  const report = (input, ...flags) =>
    app().node(['--max-old-space-size=64', cli, 'report', '-', ...flags], {}, input);
  const clean = profile('[{"scope":"","name":"a","kind":"count","sum":7}]');
  expect(report(clean, '--view', 'flat', '--depth', '1')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/a +7\n/),
    stderr: expect.stringContaining('ignored'),
  });
  expect(report('')).toMatchObject({ status: 2, stderr: 'tickmark: stdin: empty\n' });
});
