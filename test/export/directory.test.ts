import fs, { rmSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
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

const OWN_NAME = 'out/tickmark-7-0-0123456789abcdef.json';
const unfinished = (ms) => {
  const profile = profileOfTimes({ t: ms });
  return JSON.stringify({ ...profile, sources: [{ ...profile.sources[0], unfinished: true }] });
};

test('a file that cannot be read fails the scrape, and is counted again once it can', () => {
  const { write, path } = app({ [OWN_NAME]: unfinished([1]) });
  const scrape = () => new DirectoryTotals(path('out'), [1]).read()[0].count;
  const read = vi.spyOn(fs, 'readFileSync').mockImplementation(() => {
    throw new Error('EMFILE: too many open files, open');
  });
  expect(scrape).toThrow('too many open files');
  read.mockRestore();
  expect(scrape()).toBe(1);
  write(OWN_NAME, '{');
  expect(scrape).toThrow('damaged JSON');
});

test('a live file with an old date does not have the others read again, and nor does a new worker', () => {
  const { write, path } = app();
  for (const id of 'abc')
    write(`out/tickmark-${id}.json`, JSON.stringify(profileOfTimes({ t: [1] })));
  const totals = new DirectoryTotals(path('out'), [1]);
  const read = vi.spyOn(fs, 'readFileSync');
  const scrape = (calls, by = totals) => {
    write(OWN_NAME, unfinished(Array(calls).fill(1)));
    const date = new Date(Date.now() - 150_000);
    fs.utimesSync(path(OWN_NAME), date, date);
    read.mockClear();
    const [{ count }] = by.read();
    return [count, read.mock.calls.filter(([file]) => file.endsWith('.json')).length];
  };
  expect([scrape(1), scrape(2), scrape(3)]).toEqual([
    [4, 4],
    [5, 1],
    [6, 1],
  ]);
  expect(scrape(4, new DirectoryTotals(path('out'), [1]))).toEqual([7, 1]);
});
