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
