// Blame inside packages, and the account of imports.

import { expect, test } from 'vitest';
import { diff, render } from '../../src/report/index.js';
import { frameOf, kindsOf, profileOf, rowsOf, spanOf, waitOf } from './written.js';

/** As in `a/x.js > b/y.js`, for files of packages. A frame with a space is taken as it is. */
function scriptOf(samples, more = {}) {
  const [functions, stacks] = [[], []];
  for (const [text, ms] of Object.entries(samples))
    text.split(' > ').forEach((frame, i, all) => {
      const place = frame.includes(' ') ? frameOf(frame) : frameOf(`f node_modules/${frame}:1`);
      stacks.push(
        -1,
        i === 0 ? -1 : stacks.length / 4 - 1,
        functions.push(place) - 1,
        i === all.length - 1 ? ms : 0,
      );
    });
  const total = Object.values(samples).reduce((sum, ms) => sum + ms);
  const tree = { functions, stacks, serving: undefined, outside: { total, busy: total } };
  return profileOf([], { ...tree, ...more }, { duration: total });
}
const textsOf = (profile) => rowsOf(profile).map(({ text }) => text);
const viewOf = (profile, view) => JSON.parse(render(profile, { view, format: 'json' }));

const LINT = {
  'lint/run.js': 3000,
  'lint/run.js > parser/parse.js': 500,
  'lint/run.js > visit/visit.js > plug/rules/cycle.js': 1500,
  'lint/run.js > visit/visit.js > plug/rules/cycle.js > parser/parse.js': 400,
  'lint/run.js > visit/visit.js > plug/rules/cycle.js > visit/resolve.js': 600,
  'lint/run.js > visit/visit.js > plug/rules/first.js': 100,
  'lint/run.js > cheap/rules/a.js': 3900,
};

test('the file at which the work enters a package is blamed, and what holds it only for its own work', () => {
  const cheap = Object.fromEntries(
    [...'abcdef'].map((it) => [`lint/run.js > cheap/rules/${it}.js`, 650]),
  );
  expect(rowsOf(scriptOf({ ...LINT, ...cheap }))).toEqual([
    expect.objectContaining({
      text: 'The program spends 30% of its time in the package lint itself: 3.00 s',
    }),
    {
      kind: 'cpu',
      text: 'The program spends 25% of its time in cycle.js of the package plug: 2.50 s',
      ...{ time: 2500, path: [], name: 'f', package: 'plug' },
      ...{ file: 'node_modules/plug/rules/cycle.js', line: 1 },
      stack: ['plug/rules/cycle.js', 'visit/visit.js'].map((it) =>
        frameOf(`f node_modules/${it}:1`),
      ),
    },
  ]);
});

test("so it is where one call of the application's holds everything, but not for a library that it uses", () => {
  const below = (samples) =>
    scriptOf(
      Object.fromEntries(Object.entries(samples).map(([it, ms]) => [`main app.js:3 > ${it}`, ms])),
    );
  expect(rowsOf(below(LINT)).map((it) => it.package)).toEqual(['cheap', 'lint', 'plug']);
  expect(rowsOf(below({ 'dom/api.js > css/parse.js': 5000 }))).toMatchObject([
    { file: 'app.js', package: 'dom' },
  ]);
});

test('a plug-in is answerable for the library that does its work, WebAssembly included', () => {
  const build = {
    'pack/build.js': 6800,
    'pack/build.js > runner/run.js > loader/index.js > compiler/all.js': 3000,
    'pack/build.js > runner/run.js > loader/index.js > compiler/all.js > hash wasm://wasm/1:1': 200,
  };
  expect(textsOf(scriptOf(build))).toEqual([
    'The program spends 68% of its time in the package pack itself: 6.80 s',
    'The program spends 32% of its time in the package loader, mostly in compiler: 3.20 s',
  ]);
  expect(render(scriptOf(build), { view: 'functions' })).toMatch(
    /^pack +≈6\.80 s +≈68% +≈10\.0 s$/m,
  );
  expect(viewOf(scriptOf(build), 'packages').map((it) => [it.package, it.self, it.total])).toEqual([
    ['pack', 6800, 10_000],
    ['runner', 0, 3200],
    ['loader', 0, 3200],
    ['compiler', 3200, 3200],
  ]);
});

test("a tool's own rules are ranked by file, and its entries after each wait count together", () => {
  const entries = Array.from({ length: 20 }, (_, i) => [`lint/step${i}.js > lint/walk.js`, 300]);
  const profile = scriptOf({
    ...Object.fromEntries(entries),
    'lint/run.js > lint/rules/indent.js > lint/rules/utils/ast.js': 4000,
  });
  expect(rowsOf(profile).map(({ file, time }) => [file, time])).toEqual([
    ['node_modules/lint/walk.js', 6000],
    ['node_modules/lint/rules/indent.js', 4000],
  ]);
});

const MAIN = '(anonymous) main.js:1';
const SDK = `${MAIN} > import ./report.js main.js:2 > (anonymous) report.js:1 > import sdk report.js:4`;
const START = {
  [MAIN]: 20,
  [`${MAIN} > import ./report.js main.js:2`]: 10,
  [`${SDK} > sdk/index.js`]: 100,
  [`${SDK} > sdk/index.js > import xml node_modules/sdk/index.js:9 > xml/index.js`]: 500,
  [`${MAIN} > import tiny main.js:3 > tiny/index.js`]: 40,
};

test('an import has all that it loads, and is no work of the line that asks', () => {
  const profile = scriptOf(START);
  expect(rowsOf(profile)).toMatchObject([
    {
      kind: 'import',
      text: 'Loading sdk takes 600 ms, mostly for xml: 92% of the time spent on imports',
      ...{ time: 600, file: 'report.js', line: 4, package: 'sdk' },
    },
  ]);
  expect(render(profile, { view: 'imports', format: 'csv' }).trim().split(/\r?\n/)).toEqual([
    'name,file,line,self,total,through',
    './report.js,main.js,2,10,610,',
    'sdk,report.js,4,100,600,./report.js',
    'xml,node_modules/sdk/index.js,9,500,500,./report.js > sdk',
    'tiny,main.js,3,40,40,',
  ]);
  const mended = scriptOf({ [MAIN]: 20 });
  expect(render(diff(profile, mended))).toMatch(/^sdk +≈600 ms → 0 \w+ +≈-600 ms$/m);
});

test('many small imports are one finding, and those of a long run none', () => {
  const many = Object.fromEntries(
    [90, 80, 70, 60, 50].map((ms, i) => [
      `${MAIN} > import p${i} main.js:${i + 1} > p${i}/index.js`,
      ms,
    ]),
  );
  expect(textsOf(scriptOf(many))).toEqual([
    'Loading modules takes 350 ms. The costliest are p0 (90.0 ms), p1 (80.0 ms), p2 (70.0 ms)',
  ]);
  expect(rowsOf(scriptOf({ ...START, 'work main.js:9': 9000 })).map(({ kind }) => kind)).toEqual([
    'cpu',
  ]);
});

test("a server's imports are one finding, after all that its users wait for", () => {
  const slow = ['a', 'b', 'c'].map((it, i) => [`${MAIN} > import ${it} main.js:${i + 1}`, 3000]);
  const { functions, stacks } = scriptOf(Object.fromEntries(slow)).tree;
  const route = spanOf('GET /', { waits: [waitOf(100, 900)] });
  expect(kindsOf([route], { functions, stacks })).toEqual(['wait', 'import']);
});

/** Each call of `cart` has `ms` in a function and 2 in a package, and each of `home` has 1. A fixed cost and one by the call lie outside. */
function visitsOf(carts, homes, ms = 4) {
  const functions = [
    'price cart.js:3',
    'f node_modules/money/index.js:1',
    'greet home.js:2',
    'start main.js:1',
    'parse main.js:9',
  ].map(frameOf);
  const stacks = [
    [0, -1, 0, ms * carts],
    [0, 0, 1, 2 * carts],
    [1, -1, 2, homes],
    [-1, -1, 3, 300],
    [-1, -1, 4, carts + homes],
  ];
  const nodes = [spanOf('cart', { calls: carts }), spanOf('home', { calls: homes })];
  return profileOf(nodes, { functions, stacks: stacks.flat() });
}

test("a diff's functions and packages do not change with the number of visits, or their mix", () => {
  const change = diff(visitsOf(100, 100), visitsOf(20, 80));
  expect(viewOf(change, 'functions').flatMap(({ perCall }) => perCall?.self.change ?? [])).toEqual([
    0, 0, 0,
  ]);
  expect(viewOf(change, 'packages')).toMatchObject([
    { total: { before: 200, after: 40 }, perCall: { total: { before: 2, after: 2 } } },
  ]);
  for (const view of ['functions', 'packages'])
    expect(render(change, { view })).not.toMatch(/≈[-+]|start|parse/);
});

test('a function that got slower for a call comes first, though its total fell', () => {
  const change = diff(visitsOf(100, 100), visitsOf(20, 80, 6));
  expect(render(change, { view: 'functions' })).toMatch(
    /^function .*\nprice +≈6\.00 ms → 8\.00 ms +≈\+2\.00 ms +a call +cart\.js:3$/m,
  );
  expect(render(change, { view: 'functions', frames: 'all' })).toMatch(
    /^function .*\nprice +≈4\.00 ms → 6\.00 ms +≈\+2\.00 ms +a call +cart\.js:3$/m,
  );
});

test("a diff's functions have all loading as one, whether or not a side's was divided", () => {
  const divided = scriptOf({
    [`${MAIN} > import big main.js:2 > big/index.js`]: 90,
    [`${MAIN} > f main.js:5`]: 10,
  });
  const whole = scriptOf({ '(parsing modules) :0': 70, [`${MAIN} > f main.js:5`]: 10 });
  expect(render(diff(divided, whole), { view: 'functions' }).match(/^\S.*→.*/gm)).toEqual([
    expect.stringMatching(/^\(loading modules\) +≈90.0 ms → 70.0 ms/),
    expect.stringMatching(/^f +≈10.0 ms → 10.0 ms/),
  ]);
});
