import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Display } from '../../src/cli/top/display.js';
import { Watch } from '../../src/cli/top/watch.js';
import { nesting } from '../../src/core/nesting.js';
import { Store } from '../../src/core/store.js';
import { CoreTracker } from '../../src/core/tracker.js';
import { metrics } from '../../src/export/prometheus.js';
import { reset, snapshot, timer } from '../../src/on.js';
import { Naming } from '../../src/probes/http/naming.js';
import { openStore } from '../../src/core/registry.js';
import { merge } from '../../src/report/index.js';
import { rowsOf } from '../profile/profiles.js';
import { app } from '../support/app.js';
import { recordTree, treeNow } from '../tree/recording.js';
import { range, seededRandom } from '../support/numbers.js';

const user = (i) => `/users/u${i.toString(26).replace(/\d/g, (it) => 'qrstuvwxyz'[it])}`;
const counts = (profile) => Object.fromEntries(rowsOf(profile).map(({ name, cnt }) => [name, cnt]));

/** A fresh process, as far as names go. Returns the function that serves a path. */
function server(store = (reset(), openStore({ name: 'http' }))) {
  const naming = new Naming(store);
  return (url) =>
    naming.seriesOf({ subject: {}, method: 'GET', url, pattern: undefined }, 200).add(1);
}

function profileAfter(urls) {
  urls.forEach(server());
  return snapshot();
}

test('processes merge to the same names, whichever of them has seen enough', () => {
  const [many, few, others] = [range(40), range(20), range(20).map((i) => i + 50)].map((ids) =>
    profileAfter([...ids.map(user), '/users']),
  );
  expect(Object.keys(counts(few))).toHaveLength(21);
  expect(counts(merge([few, many]))).toEqual({ 'GET /users/:param': 60, 'GET /users': 2 });
  expect(counts(merge([few, others]))).toEqual({ 'GET /users/:param': 40, 'GET /users': 2 });
  const { path } = app({
    'o/tickmark-a.json': JSON.stringify(few),
    'o/tickmark-b.json': JSON.stringify(many),
  });
  expect(metrics({ directory: path('o') }).match(/_count.*/g)).toEqual([
    '_count{scope="http",name="GET /users"} 2',
    '_count{scope="http",name="GET /users/:param"} 60',
  ]);
});

const times = (count, items) => range(count).flatMap(() => items);
const random = seededRandom(29);
const drawn = (count, pick) => range(count).map(() => Math.floor(pick(random())));

test.each([
  ['40 in turn, twice', 40, times(2, range(40))],
  ['40, one after the other', 40, range(40).flatMap((i) => times(5, [i]))],
  ['250 in turn', 250, times(3, range(250))],
  ['150 at random', 150, drawn(3000, (it) => 150 * it)],
  ['60, of which a few are rare', 60, [...times(20, range(35)), ...range(60)]],
])('fixed routes stay apart: %s', (_, routes, ids) => {
  expect(Object.keys(counts(profileAfter(ids.map(user))))).toHaveLength(routes);
});

test.each([
  ['each word once', range(5000)],
  ['each word a few times, and then never again', range(120).flatMap((i) => times(4, [i]))],
  ['a few words often, and ever new ones', drawn(3000, (it) => 1 / it ** 2)],
  ['500 words that all come back', range(500).flatMap((i) => [i, i >> 1, i >> 2])],
])('a parameter is one row: %s', (_, ids) => {
  expect(counts(profileAfter(ids.map(user)))).toEqual({ 'GET /users/:param': ids.length });
});

test('processes that have each seen fixed routes once merge to those routes', () => {
  const profiles = range(3).map(() => profileAfter(range(40).map(user)));
  expect(Object.values(counts(merge(profiles)))).toEqual(times(40, [3]));
});

test("routes that are joined give their nodes back, before the tree's limit is reached", () => {
  recordTree();
  const naming = new Naming(openStore({ name: 'http' }));
  for (const route of range(15)) {
    for (const i of range(100)) {
      const arrival = nesting.active.arrive(0, false, '');
      for (const step of range(20)) timer.measure(`step ${step}`, () => {});
      const url = `/r${'ghijklmnopqrstu'[route]}${user(i)}`;
      const series = naming.seriesOf({ subject: {}, method: 'GET', url }, 200);
      series.add(0);
      arrival.rename(series);
      arrival.end(0, 0);
    }
  }
  const calls = Object.values(treeNow()).map((it) => it.calls);
  expect(calls).toEqual(times(15 * 21, [100]));
});

test('no exported total falls, and none counts twice, as a route is learned across drains', () => {
  const serve = server();
  for (const i of range(50)) {
    serve(user(i));
    if (i % 7 === 0) snapshot({ reset: true });
    const series = metrics()
      .match(/(?<=_count.* )\d+$/gm)
      .map(Number);
    expect([series.reduce((a, b) => a + b), series.length]).toEqual([i + 1, i < 30 ? i + 1 : 1]);
  }
});

test("top counts a route's earlier paths once", () => {
  const { write, path } = app({ 'o/README': '' });
  const [serve, watch] = [server(), new Watch(path('o'), 60_000)];
  for (const ids of [range(20), range(20).map((i) => i + 20)]) {
    ids.map(user).forEach(serve);
    const profile = snapshot();
    write(
      'o/tickmark-a.json',
      JSON.stringify({ ...profile, sources: [{ ...profile.sources[0], unfinished: true }] }),
    );
    watch.look(Date.now());
  }
  const display = new Display(watch, Date.now());
  const calls = (whole) =>
    display.figures(whole).entries.map((it) => [it.name, it.summary.moments.count]);
  expect([calls(false), calls(true)]).toEqual([
    [['GET /users/:param', 20]],
    [['GET /users/:param', 40]],
  ]);
});

test('whatever the paths, every request is counted once, under a bounded number of names', () => {
  const path = fc.array(
    fc.string({ unit: fc.constantFrom(...'ghijklm'), minLength: 1, maxLength: 2 }),
    { maxLength: 3 },
  );
  fc.assert(
    fc.property(fc.array(path, { minLength: 300, maxLength: 600 }), (paths) => {
      const store = new Store({ name: 'http' });
      paths.map((it) => `/${it.join('/')}`).forEach(server(store));
      const rows = [...new CoreTracker(store).stats().values()];
      expect(rows.reduce((sum, it) => sum + it.cnt, 0)).toBe(paths.length);
      expect(rows.length).toBeLessThan(150);
    }),
    { numRuns: 20, endOnFailure: true },
  );
});
