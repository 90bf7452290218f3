import { parse as parseCsv } from 'csv-parse/sync';
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { Profile } from 'pprof-format';
import { expect, test } from 'vitest';
import { diff, merge, parse, render } from '../../src/report/index.js';
import { emptyProfile } from '../../src/profile/profile.js';
import { app } from '../support/app.js';
import { shopProfile } from '../tree/profiles.js';
import { byPath } from '../tree/recording.js';

const rows = (subject, options) => JSON.parse(render(subject, { format: 'json', ...options }));

test('the table has the largest first, folds what is small, and shows the hottest functions', () => {
  expect(render(shopProfile())).toMatchInlineSnapshot(`
    "tickmark: 1.00 s of wall time

    1. request > render spends 100% of its time in walk, mostly in the package escape: 20.0 ms a call,
       200 ms in all
       walk  views/walk.js:3

    tree                      calls    total     self     busy
    app request                  10   800 ms  98.0 ms  50.0 ms  ██████▍
    ├─ app query                 30   500 ms   500 ms  30.0 ms  ████
    ├─ app render                10   200 ms   200 ms   200 ms  █▋
    │   ≈100%  works in walk                    views/walk.js:3
    └─ 1 more, each under 1%     10  2.00 ms  2.00 ms  1.00 ms
    app job                       1   100 ms  40.0 ms  40.0 ms  ▊
    └─ app query                  2  60.0 ms  60.0 ms  5.00 ms  ▌
    (outside any span)                100 ms           20.0 ms

    function  of all work    itself  in libraries  in Node    total
    walk            ≈100%  ≈50.0 ms       ≈150 ms        –  ≈200 ms  views/walk.js:3

    package            work  of all work    total
    escape          ≈150 ms         ≈75%  ≈190 ms
    (application)  ≈50.0 ms         ≈25%  ≈200 ms

    a percentage under a span is a part of that span's total
    ≈ estimated from CPU samples
    --frames all shows the libraries' and Node's functions too
    "
  `);
});

test('a filter keeps the ancestors of a match, and a depth cuts below', () => {
  const paths = (options) => Object.keys(byPath(rows(shopProfile(), { view: 'tree', ...options })));
  expect(paths({ filter: 'QUERY' })).toEqual(['request', 'request>query', 'job', 'job>query']);
  expect(paths({ depth: 1 })).toEqual(['request', 'job']);
  expect(rows(shopProfile(), {})).toEqual([]);
  expect(render(emptyProfile(), { view: 'tree' })).toContain('AKUKU_TREE=1');
});

test('a recursive function counts once in its total, also after a merge', () => {
  const path = ['request', 'render'].map((name) => ({ scope: 'app', name }));
  expect(rows(merge([shopProfile(), shopProfile()]), { view: 'functions' })).toEqual([
    { path, name: 'escape', file: 'node_modules/escape/index.js', line: 14, self: 300, total: 380 },
    { path, name: 'walk', file: 'views/walk.js', line: 3, self: 100, total: 400 },
  ]);
});

test('a diff names the caller under which the time changed, for one run of each side', () => {
  const change = diff(merge([shopProfile(), shopProfile()]), shopProfile(300));
  expect(render(change, { view: 'tree' })).toContain(
    'changed most in app request > app query: +300 ms',
  );
  const tree = byPath(rows(change, { view: 'tree' }));
  expect(tree['request>query'].total).toEqual({ before: 500, after: 800, change: 0.6 });
  expect(tree['job>query'].total.change).toBe(0);

  const edited = shopProfile();
  edited.tree.functions[1].line = 20;
  edited.tree.stacks[7] = 15;
  expect(rows(diff(shopProfile(), edited), { view: 'functions' })[0]).toMatchObject({
    name: 'escape',
    self: { before: 150, after: 15 },
  });
});

test('folded stacks go on below each span', () => {
  expect(render(shopProfile(), { format: 'folded', view: 'tree' })).toContain(
    'app request;app query 500000\n',
  );
  expect(render(shopProfile(), { format: 'folded' })).toContain(
    'app request;app render;walk views/walk.js:3;escape node_modules/escape/index.js:14 150000\n',
  );
});

test('pprof has calls, self and busy, which add up to those of the tree', () => {
  const { tickmark, path } = app({ 'p.json': JSON.stringify(shopProfile()) });
  expect(tickmark(['report', 'p.json', '-f', 'pprof', '-o', 'p.pb']).status).toBe(0);
  const { sampleType, sample, stringTable } = Profile.decode(
    gunzipSync(readFileSync(path('p.pb'))),
  );
  const sums = sampleType.map(({ type }, i) => [
    stringTable.strings[type],
    sample.reduce((sum, it) => sum + Number(it.value[i]), 0),
  ]);
  expect(Object.fromEntries(sums)).toEqual({ calls: 63, self: 1000e6, busy: 346e6 });
});

test('any name stays one frame, one cell and one line of at most 100 columns', () => {
  const names = fc.string({
    unit: fc.constantFrom(...'a;, "\n\r\x1b=|'),
    maxLength: 150,
    size: 'max',
  });
  fc.assert(
    fc.property(names, (name) => {
      const [profile, view] = [shopProfile(0, `x${name}`), 'tree'];
      const folded = render(profile, { format: 'folded', view }).trimEnd().split('\n');
      expect(folded.map((line) => line.split(';').length)).toEqual([1, 2, 2, 2, 1, 2, 1]);
      expect(parseCsv(render(profile, { format: 'csv', view }))).toHaveLength(7);
      const lines = render(profile).split('\n');
      expect(lines).toHaveLength(render(shopProfile()).split('\n').length);
      expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(100);
    }),
  );
});

test.each([
  [(tree) => (tree.nodes[0].parent = 0), 'tree.nodes[0].parent'],
  [(tree) => (tree.nodes[1].self = -1), 'tree.nodes[1].self'],
  [(tree) => (tree.stacks[1] = 0), 'tree.stacks[1]'],
  [(tree) => tree.stacks.pop(), 'tree.stacks[11]'],
  [(tree) => delete tree.outside, 'tree.outside'],
])('a damaged tree is refused: %#', (damage, member) => {
  const profile = shopProfile();
  damage(profile.tree);
  expect(() => parse(profile)).toThrow(`damaged profile: ${member} must be`);
});

test("a library's and Node's time goes to the application's function that called them", () => {
  const profile = shopProfile();
  profile.tree.functions.push({ name: 'writev', file: 'node:net', line: 1 });
  // Node, for walk; for the library; and for nobody.
  profile.tree.stacks.push(1, 0, 2, 20, 1, 1, 2, 30, -1, -1, 2, 50);
  expect(render(profile, { view: 'functions' })).toMatchInlineSnapshot(`
    "tickmark: 1.00 s of wall time

    function  of all work    itself  in libraries   in Node    total
    walk             ≈83%  ≈50.0 ms       ≈180 ms  ≈20.0 ms  ≈250 ms  views/walk.js:3

    package            work  of all work     total
    escape          ≈180 ms         ≈60%   ≈220 ms
    (Node)         ≈70.0 ms         ≈23%  ≈70.0 ms
    (application)  ≈50.0 ms         ≈17%   ≈250 ms

    ≈ estimated from CPU samples
    --frames all shows the libraries' and Node's functions too
    "
  `);
  expect(render(profile, { view: 'functions', frames: 'all' })).toMatch(/writev +≈100 ms +≈33%/);
});

test('an option works in a view', () => {
  const names = (view, sort) =>
    rows(shopProfile(), { view, sort }).map((it) => it.name ?? it.path.at(-1).name);
  expect(names('functions', 'total')).toEqual(['walk', 'escape']);
  expect(names('tree', 'name')).toEqual(['job', 'query', 'request', 'log', 'query', 'render']);
});

test('an option that means nothing to a view changes nothing, and gets one line of warning', () => {
  const place = app({
    'p.json': JSON.stringify(shopProfile()),
    'main.cjs': `const { diff, parse, render } = require('tickmark/profile'), fs = require('fs');
      const profile = parse(fs.readFileSync('p.json'));
      const sorts = 'share total calls mean p50 p99 max name'.split(' ').map((sort) => ({ sort }));
      for (const subject of [profile, diff(profile, profile)])
        for (const view of ['flat', 'tree', 'functions', 'waits', 'slowest', 'findings'])
          for (const format of ['table', 'json', 'html'])
            for (const option of [{ depth: 1 }, ...sorts]) {
              const isSame = render(subject, { view, format, ...option }) === render(subject, { view, format });
              fs.writeSync(2, isSame ? 'same\\n' : 'other\\n');
            }`,
  });
  const { status, stderr } = place.node(['main.cjs']);
  expect([status, /tickmark: .*\n(?!same)/.exec(stderr)]).toEqual([0, null]);
  expect(stderr).toContain('in a diff, the view tree has one order, so sort name is ignored\n');

  const command = ['report', 'p.json', '--view', 'functions'];
  expect(place.tickmark([...command, '--sort', 'p99', '--depth', '2'])).toMatchObject({
    status: 0,
    stdout: place.tickmark(command).stdout,
    stderr:
      'tickmark: the view functions has no levels, so --depth is ignored; it sorts only by share, total, name, so --sort p99 is ignored\n',
  });
});

/** The shop, as a duty of a tenth would have seen it in ten times as long. */
function dutyProfile() {
  const profile = { ...shopProfile(), end: 10_001, duration: 10_000 };
  profile.tree.duty = { recorded: 1000, skipped: 9000, unfinished: 0 };
  return profile;
}

test('a diff scales a side with a duty up to all of its time', () => {
  const full = merge(Array.from({ length: 10 }, () => shopProfile()));
  const change = diff(
    { ...full, runs: undefined, sources: full.sources.slice(0, 1) },
    dutyProfile(),
  );
  expect(rows(change, { view: 'tree' })[0]).toMatchObject({
    calls: { before: 100, after: 100 },
    total: { before: 8000, after: 8000, change: 0 },
  });
  expect(render(change)).toMatch(/^after: .* bursts recorded 10% of the calls/m);
});

test('in a merge, a profile without a duty has covered all of its time, in any grouping', () => {
  const [a, b, c] = [shopProfile(), shopProfile(), dutyProfile()];
  for (const merged of [merge([a, b, c]), merge([merge([a, b]), c]), merge([merge([c, a]), b])])
    expect(merged.tree.duty).toEqual({
      recorded: 3000,
      skipped: 9000,
      unfinished: 0,
      inferred: 99,
    });
  expect(merge([a, b]).tree.duty).toBeUndefined();
});
