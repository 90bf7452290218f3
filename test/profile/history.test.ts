import { readdirSync, readFileSync, rmSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Inputs } from '../../src/cli/readers/inputs.js';
import { stretchOf } from '../../src/cli/readers/stretch.js';
import { nesting } from '../../src/core/nesting.js';
import { timer } from '../../src/on.js';
import { HistoryKeeper } from '../../src/profile/history-keeper.js';
import { surplusOf } from '../../src/profile/history.js';
import { newSource, snapshotAs } from '../../src/profile/snapshot.js';
import { contentOf } from '../../src/report/content.js';
import { merge } from '../../src/report/index.js';
import { app, root } from '../support/app.js';
import { recordTree } from '../tree/recording.js';

const [SECOND, MINUTE, HOUR] = [1000, 60_000, 3_600_000];
const DAY = 24 * HOUR;
const NOON = new Date(2026, 4, 12, 12).getTime();
const at = (minutes) => new Date(NOON + minutes * MINUTE).toISOString();

test.each([
  ['small', 20_000, 50_000, 3 * MINUTE],
  ['large', 150_000, 600_000, 30 * MINUTE],
])(
  'two days of %s checkpoints never take more than 20 MB, and always cover the last day',
  (_, rows, tree, longest) => {
    let files = [];
    let most = 0;
    let now = 0;
    for (let number = 0; number <= (2 * DAY) / (10 * SECOND); number++) {
      now = number * 10 * SECOND;
      files.push(
        { number, end: now, kind: 'rows', bytes: rows },
        { number, end: now, kind: 'tree', bytes: tree },
      );
      most = Math.max(
        most,
        files.reduce((sum, { bytes }) => sum + bytes, 0),
      );
      const surplus = new Set(surplusOf(files, now, DAY));
      files = files.filter((it) => !surplus.has(it));
    }
    const [ofRows, ofTrees] = ['rows', 'tree'].map((kind) =>
      files.filter((it) => it.kind === kind).map(({ end }) => now - end),
    );
    expect(most).toBeLessThan(20e6);
    expect(ofRows).toEqual(expect.arrayContaining(ofTrees));
    expect([ofTrees[0] >= DAY, ofTrees[1] <= DAY]).toEqual([true, true]);
    // The window that holds the moment an hour ago.
    const older = ofRows.findLastIndex((age) => age >= HOUR);
    expect(ofRows[older] - ofRows[older + 1]).toBeLessThanOrEqual(longest);
  },
);

/** A thread that began at `start`, under an injected clock. Each of its windows is a minute long. */
function thread(place, start = 0, keptFor = DAY) {
  const clock = recordTree();
  const source = { ...newSource(), unfinished: true };
  const keeper = new HistoryKeeper(place.path('out'), keptFor);
  let minute = start;
  const call = (own, query = 0) =>
    timer.measure('order', () => {
      clock.advance(own);
      if (query > 0) timer.measure('query', () => clock.advance(query));
    });
  function endWindow() {
    const dates = {
      start: NOON + start * MINUTE,
      end: NOON + ++minute * MINUTE,
      duration: (minute - start) * MINUTE,
    };
    const profile = { ...snapshotAs(source, {}), ...dates };
    const text = JSON.stringify(profile);
    keeper.add(profile, text, nesting.recorded.takeRecent());
    place.write(`out/tickmark-${source.id}.json`, text);
  }
  return { call, endWindow };
}

const rowsIn = (directory, view, flags = {}) =>
  contentOf(new Inputs([directory], flags).figures(), { view }).rows();
const historyIn = (place) => readdirSync(place.path('out/.tickmark-history'));

test('adjoining stretches add up exactly, and each has its own slowest call', () => {
  const windows = fc.array(
    fc.array(fc.integer({ min: 1, max: 500 }), { minLength: 1, maxLength: 4 }),
    { minLength: 40, maxLength: 90 },
  );
  fc.assert(
    fc.property(windows, fc.integer({ min: 8, max: 36 }), (durations, cut) => {
      const place = app();
      const { call, endWindow } = thread(place);
      for (const window of durations) {
        for (const ms of window) call(ms);
        endWindow();
      }
      const parts = [{ until: at(cut) }, { since: at(cut) }].map((flags) => {
        const profile = new Inputs([place.path('out')], flags).profile();
        const [from, to] = [profile.start, profile.end].map((it) => (it - NOON) / MINUTE);
        const inside = durations.slice(from, to).flat();
        const sum = inside.reduce((a, b) => a + b);
        expect(rowsIn(place.path('out'), 'flat', flags)).toMatchObject([
          { cnt: inside.length, sum },
        ]);
        expect(profile.tree.nodes).toMatchObject([
          { calls: inside.length, total: sum, max: Math.max(...inside) },
        ]);
        expect(profile.tree.slowest).toMatchObject([{ duration: Math.max(...inside) }]);
        return profile;
      });
      expect(parts[0].end).toBe(parts[1].start);
      expect(merge(parts).tree.nodes[0].calls).toBe(durations.flat().length);
      const timeline = rowsIn(place.path('out'), 'timeline');
      expect(timeline.reduce((sum, { cnt }) => sum + cnt, 0)).toBe(durations.flat().length);
      expect(timeline.length).toBeLessThan(durations.length);
    }),
    { numRuns: 8 },
  );
});

function withBadMinutes(place) {
  const { call, endWindow } = thread(place);
  for (let minute = 0; minute < 12; minute++) {
    for (let i = 0; i < 20; i++) call(2, minute === 3 || minute === 4 ? 88 : 8);
    endWindow();
  }
}

test('an episode is told unasked, and the timeline has it', () => {
  const place = app();
  withBadMinutes(place);
  expect(rowsIn(place.path('out'), 'findings')).toContainEqual(
    expect.objectContaining({
      kind: 'episode',
      text: expect.stringMatching(
        /^From 12:03:00 to 12:05:00, order took 9 times as long as usual: 90.0 ms against 10.0 ms/,
      ),
      time: 3200,
    }),
  );
  expect(rowsIn(place.path('out'), 'timeline').filter(({ name }) => name === 'order')[3]).toEqual({
    ...{ start: NOON + 3 * MINUTE, end: NOON + 4 * MINUTE, scope: 'app', name: 'order' },
    ...{ cnt: 20, avg: 90, p99: expect.closeTo(90, 0) },
  });
  const { stdout } = place.tickmark(['report', 'out', '--view', 'timeline']);
  expect(stdout).toMatch(
    /12:00:00 +12:12:00 +highest +at\napp order\n.*\n +mean +▂{12}█{8}▂{28} +90.0 ms +12:03:00/,
  );
});

test('a stretch can be saved and compared, and the report says which windows it used', () => {
  const place = app();
  withBadMinutes(place);
  expect(place.tickmark(['report', 'out', '--since', '12:03', '--until', '12:05']).stdout).toMatch(
    /order +40 .*90.0 ms[^]*2 windows, from 12:03:00 to 12:05:00 on 2026-05-12/,
  );
  place.tickmark(['merge', 'out', '--until', '12:03', '-o', 'good.json']);
  place.tickmark(['merge', 'out', '--since', '12:03', '--until', '12:05', '-o', 'bad.json']);
  expect(place.tickmark(['diff', 'good.json', 'bad.json']).stdout).toMatch(
    /order .*10.0 ms → 90.0 ms/,
  );
  for (const [flags, message] of [
    [['out', '--since', 'noon'], '--since must be a time of day'],
    [['out', '--since', '2026-05-13'], 'the history is from 12:00:00 to 12:12:00 on 2026-05-12'],
    [['out', '--since', '12:03:05', '--until', '12:03:10'], 'one is from 12:03:00 to 12:04:00'],
    [['good.json', '--since', '90m'], 'need a directory with a history'],
  ])
    expect(place.tickmark(['report', ...flags])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
});

test('a time of day is its last one in the history, and an age counts from now', () => {
  const span = { start: NOON - DAY, end: NOON };
  const hoursOf = (flags) =>
    Object.values(stretchOf(flags, span, NOON + HOUR)).map((it) => (it - NOON) / HOUR);
  expect(hoursOf({ since: '11:00' })).toEqual([-1, Infinity]);
  expect(hoursOf({ since: '23:00', until: '1:30' })).toEqual([-13, -10.5]);
  expect(hoursOf({ since: '90m' })).toEqual([-0.5, Infinity]);
  expect(hoursOf({ until: '2026-05-12' })).toEqual([-Infinity, -12]);
});

test('a restart goes on with the history, and deletes old windows and nothing else', () => {
  const strangers = ['notes.txt', 'abc.1.1.1.rows.gz'].map((it) => `out/.tickmark-history/${it}`);
  const place = app(Object.fromEntries(strangers.map((it) => [it, ''])));
  const live = (start, minutes) => {
    const { call, endWindow } = thread(place, start, HOUR);
    for (let i = 0; i < minutes; i++) {
      call(5);
      endWindow();
    }
  };
  const callsSince = (minute) => rowsIn(place.path('out'), 'flat', { since: at(minute) })[0].cnt;
  live(0, 10);
  live(15, 10);
  expect(callsSince(5)).toBe(15);
  live(80, 2);
  // What is left of the second begins an hour before the third's first checkpoint.
  expect(callsSince(0)).toBe(5 + 2);
  live(200, 2);
  expect(
    historyIn(place).filter((it) => !strangers.some((path) => path.endsWith(it))),
  ).toHaveLength(5);
  expect(historyIn(place)).toHaveLength(7);
  expect(rowsIn(place.path('out'), 'flat')[0].cnt).toBe(24);
});

test('a checkpoint that is missing or damaged only joins two windows', () => {
  const place = app();
  withBadMinutes(place);
  const pathOf = (number, kind) =>
    `out/.tickmark-history/${historyIn(place).find((it) => it.includes(`.${number}.`) && it.includes(kind))}`;
  place.write(pathOf(5, 'tree'), readFileSync(place.path(pathOf(5, 'tree'))).subarray(0, 40));
  for (const kind of ['rows', 'tree']) rmSync(place.path(pathOf(3, kind)));
  place.write(pathOf(9, 'rows'), '{}');
  const { stdout, stderr } = place.tickmark([
    'report',
    'out',
    '--since',
    '12:03',
    '--until',
    '12:05:01',
  ]);
  expect([stdout, stderr]).toEqual([
    expect.stringMatching(/order +80 [^]*from 12:02:00 to 12:06:00/),
    expect.stringContaining('skipped'),
  ]);
  expect(place.tickmark(['report', 'out', '--view', 'timeline', '-f', 'csv']).stdout).toContain(
    `${NOON + 8 * MINUTE},${NOON + 10 * MINUTE},app,order,40`,
  );
});

test('a reset in between loses no count', () => {
  const place = app({
    'main.cjs': `const { timer, reset } = require('tickmark'); let calls = 0;
      const interval = setInterval(() => { timer.measure('a', () => {}); if (++calls % 7 === 0) reset(); if (calls === 40) clearInterval(interval); }, 5);`,
  });
  place.node(['main.cjs'], {
    AKUKU: '1',
    AKUKU_OUT: 'out',
    AKUKU_INTERVAL: '0.03',
    AKUKU_HISTORY: '1h',
  });
  expect(rowsIn(place.path('out'), 'flat', { since: '1h' })).toMatchObject([
    { name: 'a', cnt: 40 },
  ]);
});

test('a history is kept with AKUKU_ALL unless it is 0, and survives a SIGKILL', async () => {
  const place = app({
    'main.cjs': `require('tickmark'); console.log('ready'); setInterval(async function poll() { await 0; }, 5);`,
  });
  const env = { AKUKU: '1', AKUKU_ALL: '1', AKUKU_INTERVAL: '0.05' };
  for (const [AKUKU_OUT, more] of [
    ['out', {}],
    ['none', { AKUKU_HISTORY: '0' }],
  ]) {
    const { child, ended } = await place.start(['main.cjs'], { ...env, AKUKU_OUT, ...more });
    const rowsNow = () =>
      rowsIn(place.path(AKUKU_OUT), 'flat').find(({ scope }) => scope === 'handler');
    await vi.waitFor(() => expect(rowsNow().cnt).toBeGreaterThan(40), {
      timeout: 20_000,
      interval: 100,
    });
    child.kill('SIGKILL');
    await ended;
  }
  expect(place.list('none').filter((it) => it.includes('history'))).toEqual([]);
  const [whole, windows] = [{}, { since: '1h' }].map((it) =>
    rowsIn(place.path('out'), 'flat', it).find(({ scope }) => scope === 'handler'),
  );
  expect([windows.name, windows.cnt >= whole.cnt]).toEqual(['poll main.cjs:1', true]);
});

test('a history of version 1 opens whole', () => {
  const directory = `${root}test/profile/fixtures/history-1`;
  expect(rowsIn(directory, 'findings').filter(({ kind }) => kind === 'episode')).toMatchObject([
    {
      path: [{ name: 'GET /orders/:id' }],
      file: 'server.mjs',
      line: 7,
      text: expect.stringContaining('of the difference is where it waits for a timer'),
    },
  ]);
  const timeline = rowsIn(directory, 'timeline').filter(({ name }) => name === 'GET /orders/:id');
  const all = rowsIn(directory, 'flat').find(({ name }) => name === 'GET /orders/:id');
  expect(timeline.reduce((sum, { cnt }) => sum + cnt, 0)).toBe(all.cnt);
  const worst = timeline.reduce((a, b) => (b.avg > a.avg ? b : a));
  const [since, until] = [worst.start, worst.end].map((it) => new Date(it).toISOString());
  expect(
    rowsIn(directory, 'slowest', { since, until }).find(({ path }) => path[0].scope === 'http')
      .date,
  ).toBeLessThan(worst.end);
});
