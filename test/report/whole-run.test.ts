import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { snapshot, Timer } from '../../src/on.js';
import { manualClock } from '../support/clock.js';
import { emptyProfile } from '../../src/profile/profile.js';
import { saveEntry } from '../../src/profile/rows.js';
import { blankEntry } from '../../src/stats/entry.js';
import { diff, parse, render } from '../../src/report/index.js';
import { CallTree } from '../../src/tree/call-tree.js';
import { saveTree } from '../../src/tree/saved.js';
import { Stalls } from '../../src/tree/stalls.js';

function rowOf(name, calls, ms) {
  const entry = blankEntry({ scope: 'http', name, kind: 'time' });
  entry.summary.repeat(ms, calls);
  return saveEntry(entry);
}

/** Each route has `[recorded calls, all calls, its samples]`, and each call takes 10 ms. Samples are by function. */
function profileOf(routes, between, stalls = {}) {
  const tree = new CallTree();
  const placeOf = (name) => tree.placeOf({ name, file: 'app.js', line: name.length });
  function addSamples(node, samples) {
    for (const [name, ms] of Object.entries(samples)) tree.stacksOf(node).add([placeOf(name)], ms);
  }
  const rows = Object.entries(routes).map(([name, [calls, all, samples]]) => {
    const node = tree.root.nodeFor({ scope: 'http', name }, tree.room);
    Object.assign(node, { calls, total: 10 * calls, self: 10 * calls, busy: 10 * calls, max: 10 });
    addSamples(node, samples);
    return rowOf(name, all, 10);
  });
  addSamples(tree.betweenBursts, between);
  for (const [name, time] of Object.entries(stalls)) {
    const node = tree.betweenBursts.nodeFor({ scope: '', name }, tree.room);
    node.stalls = Object.assign(new Stalls(), { count: 1, time, max: time, crowded: 1 });
    node.stalls.functions.add([placeOf(name)], time);
  }
  tree.hasDuty = true;
  Object.assign(tree.duty, { recorded: 1000, skipped: 9000 });
  return { ...emptyProfile(), end: 10_000, duration: 10_000, rows, tree: saveTree(tree) };
}

const rowsOf = (profile, view) => JSON.parse(render(profile, { view, format: 'json' }));

test('samples between bursts go to the routes that lack them, and a finding has the cost of the whole run', () => {
  const profile = profileOf(
    { '/a': [10, 100, { shared: 100 }], '/b': [10, 40, { shared: 100 }] },
    { shared: 1200 },
  );
  const selves = rowsOf(profile, 'functions').map(({ path, self }) => [path[0].name, self]);
  expect(selves).toEqual([
    ['/a', 1000],
    ['/b', 400],
  ]);
  expect(rowsOf(profile, 'findings')).toMatchObject([{ kind: 'cpu', time: 1000 }]);
  expect(render(profile)).toContain('bursts recorded 14% of the calls');
});

test('each stall between bursts is a finding, under its route if a burst has seen its function', () => {
  const stalls = { seen: 500, never: 400, neither: 300 };
  const found = rowsOf(profileOf({ '/a': [10, 100, { seen: 5 }] }, stalls, stalls), 'findings');
  expect(
    found.map(({ kind, line, time, text }) => [kind, line, time, text.split(' blocked')[0]]),
  ).toEqual([
    ['stall', 4, 500, '/a'],
    ['stall', 5, 400, 'Code that ran between bursts'],
    ['stall', 7, 300, 'Code that ran between bursts'],
  ]);
});

test('every sample counts once, and every root has the calls of its row', () => {
  const samples = fc.dictionary(
    fc.constantFrom('f', 'gg', 'hhh'),
    fc.integer({ min: 1, max: 999 }),
  );
  const route = fc.tuple(
    fc.integer({ min: 1, max: 20 }),
    fc.integer({ min: 20, max: 99 }),
    samples,
  );
  const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
  fc.assert(
    fc.property(route, route, samples, (a, b, between) => {
      const profile = profileOf({ '/a': a, '/b': b }, { f: 1, ...between });
      const all = [a[2], b[2], { f: 1, ...between }].flatMap(Object.values);
      expect(sum(rowsOf(profile, 'functions').map(({ self }) => self))).toBeCloseTo(sum(all));
      const calls = rowsOf(profile, 'tree').filter(({ path }) => path[0]?.scope === 'http');
      expect(calls.map((it) => it.calls).sort()).toEqual([a[1], b[1]].sort());
    }),
    { numRuns: 50 },
  );
});

test('the time of calls far slower than any recorded one is put on nothing', () => {
  const profile = profileOf({ '/a': [10, 20, {}] }, {});
  profile.rows = [rowOf('/a', 20, 100)];
  expect(rowsOf(profile, 'tree')[0]).toMatchObject({
    calls: 20,
    total: 2000,
    self: 2000,
    busy: 300,
  });
});

test('under a duty, the tree marks all but what a flat row has counted', () => {
  const profile = parse(
    readFileSync(new URL('../findings/fixtures/shop-duty.json', import.meta.url)),
  );
  expect(render(profile, { view: 'tree' })).toMatch(
    /^http GET \/orders\/:id +240 +1m 39s +≈1m 39s +≈1\.33 s .*\n +≈93% /m,
  );
});

test("and a diff marks a handler's estimated calls", () => {
  const perf = manualClock();
  const timer = Timer.create({ name: 'handler', sample: 100, perf });
  for (let i = 0; i < 900; i++) timer.measure('job a.js:1', () => perf.advance(2));
  const side = snapshot();
  expect(render(diff(side, side), { view: 'flat' })).toMatch(
    /a.js:1 +≈900 → 900 .*≈2.00 ms → 2.00 ms[^]*≈ estimated from a sample/,
  );
});
