import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DirectoryTotals } from '../../src/export/directory.js';
import { handler, metrics } from '../../src/export/prometheus.js';
import { profileOfTimes } from '../profile/profiles.js';
import { app } from '../support/app.js';

const valueOf = (text, name) =>
  Number(new RegExp(`^tickmark_${name}{.*} (.*)`, 'm').exec(text)?.[1]);

test('totals cover every process, through resets, drains and steps down', () => {
  const { node, path, tickmark } = app({
    'main.cjs': `const { reset, snapshot, timer } = require('tickmark');
      for (const forget of [reset, () => snapshot({ reset: true }), () => timer.reset(), Date]) {
        timer.count('n', 5), timer.count('n', -2), timer.time('t')(), forget();
      }`,
  });
  const scrape = () =>
    ['events_total', 'decrements_total', 'duration_seconds_count'].map((it) =>
      valueOf(metrics({ directory: path('out') }), it),
    );
  expect(metrics({ directory: path('out') })).toBe('');
  for (const runs of [1, 2]) {
    node(['main.cjs'], { AKUKU: '1', AKUKU_OUT: 'out' });
    expect(scrape()).toEqual([20 * runs, 8 * runs, 4 * runs]);
  }
  expect(tickmark(['report', 'out']).stderr).toBe('');
  rmSync(path('out'), { recursive: true });
  node(['main.cjs'], { AKUKU: '1', AKUKU_OUT: 'out' });
  expect(scrape()).toEqual([20, 8, 4]);
});

test('a worker that has followed the files and a new one agree to the last bit', () => {
  const { write, path, list } = app();
  const follower = new DirectoryTotals(path('out'), [1]);
  for (const [id, ms] of Object.entries({ c: 0.3, b: 0.2, a: 0.1 })) {
    write(`out/tickmark-${id}.json`, JSON.stringify(profileOfTimes({ t: [ms] })));
    follower.read();
  }
  const sums = () =>
    [follower, new DirectoryTotals(path('out'), [1])].map((it) => it.read()[0].sum);
  expect(sums()).toEqual([0.6, 0.6]);
  expect(list('out')[0]).toBe('.tickmark-scrape');
  write('out/.tickmark-scrape', '{');
  expect(sums()).toEqual([0.6, 0.6]);
});

test('a directory that cannot be listed fails the scrape, and not the application', () => {
  const response = { setHeader() {}, end: (body) => Object.assign(response, { body }) };
  handler({ directory: app({ file: '' }).path('file') })({}, response);
  expect(response).toMatchObject({
    statusCode: 500,
    body: expect.stringContaining('not a directory'),
  });
});
