import { transformSync } from 'esbuild';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CallTree } from '../../src/tree/call-tree.js';
import { Positions } from '../../src/recorder/positions.js';
import { symbolsOf } from '../../src/symbols/frames.js';
import { ImportWatch } from '../../src/recorder/work/imports.js';
import { SampleClock } from '../../src/recorder/work/sample-clock.js';
import { SampleMatcher } from '../../src/recorder/work/samples.js';
import { loadTree, withSymbols } from '../../src/tree/loading.js';
import { saveTree } from '../../src/tree/saved.js';
import { contentOf } from '../../src/report/content.js';
import { app, root } from '../support/app.js';

const [INSTRUMENTS, CORE] = ['instruments', 'core'].map(
  (name) => `file:///x/node_modules/tickmark/dist/node/shared-${name}.cjs`,
);
const node = (id, functionName, url, ...children) => ({
  id,
  children,
  callFrame: { functionName, url, lineNumber: 0, columnNumber: 0 },
});
const PROFILE = {
  nodes: [
    node(1, '(root)', '', 2, 7, 8),
    node(2, 'main', 'app.js', 3),
    node(3, 'measure', INSTRUMENTS, 4, 5),
    node(4, 'gzipSync', 'node:zlib'),
    node(5, 'end', CORE, 6),
    node(6, 'now', 'node:perf_hooks'),
    node(7, '(idle)', ''),
    node(8, '(garbage collector)', ''),
  ],
  ...{
    startTime: 0,
    endTime: 15_000,
    samples: [4, 6, 7, 8, 4],
    timeDeltas: [1000, 2000, 3000, 4000, 5000],
  },
};
// It has no tight inner loop, whose samples Node 20 would give to the caller under coverage.
const spinner = (name) =>
  `function ${name}(ms) { for (const end = Date.now() + ms; Date.now() < end; ); }`;
const functionsIn = ({ tickmark }, file) =>
  JSON.parse(tickmark(['report', file, '--view', 'functions', '-f', 'json']).stdout);
const functionRows = (saved) =>
  contentOf(
    { entries: [], wall: 0, notes: [], tree: loadTree(saved) },
    { view: 'functions' },
  ).rows();
const brief = ({ path, name, self }) => [path[0]?.name, name, self];

test('samples go to the span of their time, once, without idle time and with ours in one row', () => {
  const tree = new CallTree();
  const positions = new Positions(100);
  const matcher = new SampleMatcher(tree, positions, new ImportWatch(positions));
  const a = tree.root.nodeFor({ scope: '', name: 'a' }, tree.room);
  const ownerAt = (time) => ({ node: time <= 3.5 ? a : tree.root });
  for (const profile of [PROFILE, PROFILE])
    matcher.add({ profile, started: [0, 0] }, (it) => it / 1000, ownerAt, []);
  const saved = { ...saveTree(tree, [], positions.indexOf), code: positions.save([0, 0]) };
  expect(functionRows(withSymbols(saved, symbolsOf(saved.code)).tree).map(brief)).toEqual([
    [undefined, 'gzipSync', 5],
    [undefined, '(garbage collector)', 4],
    ['a', '(tickmark)', 2],
    ['a', 'gzipSync', 1],
    [undefined, 'main', 0],
    ['a', 'main', 0],
  ]);
});

test('past the limit of stacks, a sample keeps its innermost function', () => {
  const tree = new CallTree({ nodes: 1, stacks: 3 });
  const [a, b] = ['a', 'b'].map((name) => tree.placeOf({ name, file: '', line: 0 }));
  for (const path of [
    [a, b, a],
    [b, a, b],
  ])
    tree.stacksOf(tree.root).add(path, 1);
  expect(functionRows(saveTree(tree)).map(({ name, self }) => [name, self])).toEqual([
    ['b', 1],
    ['a', 1],
    ['(other)', 0],
  ]);
});

test('report reads a .cpuprofile, and names what is wrong with a damaged one', () => {
  const circle = { ...PROFILE, nodes: [node(1, '', '', 2), node(2, '', '', 1)] };
  const place = app({
    'a.cpuprofile': JSON.stringify(PROFILE),
    'b.cpuprofile': JSON.stringify(circle),
  });
  // Each sample lasts until the next, and the millisecond before the first is nobody's.
  expect(functionsIn(place, 'a.cpuprofile').slice(0, 3).map(brief)).toEqual([
    [undefined, '(garbage collector)', 5],
    [undefined, '(tickmark)', 3],
    [undefined, 'gzipSync', 2],
  ]);
  expect(place.tickmark(['report', 'b.cpuprofile'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no other parent'),
  });
});

test("each function is under its own span, at its source's line, beside --cpu-prof and coverage", () => {
  const source = `interface A {\n}\nimport { timer } from 'tickmark';\n${spinner('one')}\n${spinner('two')}
    const task = async (fn: (ms: number) => void) => { for (let i = 0; i < 15; i++) { fn(10); await new Promise(setImmediate); } };
    await Promise.all([timer.measure('first', () => task(one)), timer.measure('second', () => task(two))]);`;
  const place = app({
    'main.mjs': transformSync(source, {
      loader: 'ts',
      sourcemap: 'inline',
      sourcefile: 'src/main.ts',
    }).code,
  });
  const command = [
    'run',
    '--cpu',
    '-o',
    'p.json',
    '--',
    process.execPath,
    '--cpu-prof',
    'main.mjs',
  ];
  const { status, stderr } = place.tickmark(command, { NODE_V8_COVERAGE: 'coverage' });
  expect([status, stderr.slice(0, 11)]).toEqual([0, '\ntickmark: ']);
  const rows = functionsIn(place, 'p.json');
  const hottest = (span) => rows.find(({ path }) => path[0]?.name === span);
  expect(hottest('first')).toMatchObject({ name: 'one', file: 'src/main.ts', line: 4 });
  expect(hottest('second')).toMatchObject({ name: 'two', line: 5 });
  const theirs = place.list().find((name) => name.endsWith('.0.001.cpuprofile'));
  expect(functionsIn(place, theirs).map(({ name }) => name)).toContain('one');
});

test('the report warns of samples taken under coverage, on Node 20 alone', () => {
  const place = app({ 'main.cjs': `${spinner('busy')} busy(20);` });
  const command = ['run', '--cpu', '--', process.execPath, 'main.cjs'];
  const warns = (env) => place.tickmark(command, env).stderr.includes('with coverage on');
  expect(warns({ NODE_V8_COVERAGE: 'coverage' })).toBe(parseInt(process.versions.node) < 22);
  expect(warns({})).toBe(false);
});

test('a debugger hears nothing of our samples, and takes its own beside them', () => {
  const place = app({
    'main.cjs': `const { timer, snapshot } = require('tickmark'); ${spinner('busy')}
      const debug = new WebSocket(require('node:inspector').url());
      const send = (id, method) => debug.send(JSON.stringify({ id, method }));
      debug.onopen = () => (send(1, 'Profiler.enable'), send(2, 'Profiler.start'));
      debug.onmessage = ({ data }) => {
        const { id, method, result } = JSON.parse(data);
        if (method) console.log(method);
        if (id === 2) timer.measure('span', () => busy(100)), snapshot(), send(3, 'Profiler.stop');
        if (id === 3) console.log(result.profile.nodes.some((it) => it.callFrame.functionName === 'busy')), debug.close();
      };`,
  });
  const flags = [
    '--inspect=127.0.0.1:0',
    ...(globalThis.WebSocket ? [] : ['--experimental-websocket']),
  ];
  const command = ['run', '--cpu', '-o', 'p.json', '--', process.execPath, ...flags, 'main.cjs'];
  expect(place.tickmark(command)).toMatchObject({ status: 0, stdout: 'true\n' });
  const hottest = functionsIn(place, 'p.json').find(({ path }) => path[0]?.name === 'span');
  expect(hottest.name).toBe('busy');
});

test('run loads itself into workers, from a path with spaces, keeps NODE_OPTIONS and passes npm over', () => {
  const place = app({
    'package.json': '{ "scripts": { "start": "node main.cjs" } }',
    'main.cjs': `console.log(process.title); new (require('node:worker_threads').Worker)('./worker.cjs');`,
    'worker.cjs': `${spinner('inWorker')} inWorker(100);`,
  });
  rmSync(place.path('node_modules/tickmark'));
  cpSync(join(root, 'dist/node'), place.path('a "b" c/dist/node'), { recursive: true });
  for (const name of ['@babel', '@jridgewell', 'chardet', 'cross-spawn', 'debug', 'pako'])
    place.link(name);
  const command = [
    'a "b" c/dist/node/cli.cjs',
    'run',
    '--cpu',
    '-o',
    'p.json',
    '--',
    'npm',
    'start',
    '-s',
  ];
  const { stdout, stderr } = place.node(command, { NODE_OPTIONS: '--title=kept' });
  expect(stdout, stderr).toBe('kept\n');
  expect(new Set(place.json('p.json').sources.map(({ pid }) => pid)).size).toBe(1);
  expect(functionsIn(place, 'p.json').map(({ name }) => name)).toContain('inWorker');
});

test("V8's clock is found from a profile's own times, where the expected one cannot be right", () => {
  const timed = (startTime, endTime) => ({
    profile: { startTime, endTime },
    started: [10, 15],
    ended: [110, 140],
  });
  const readingBy = (expected, profile) => {
    const clock = new SampleClock(expected);
    return [clock.calibrate(profile), clock.readingAt(1_050_000)];
  };
  expect(readingBy(1000, timed(1_011_000, 1_110_100))).toEqual([true, 50]);
  expect(readingBy(9000, timed(1_011_000, 1_110_000))).toEqual([true, expect.closeTo(50, 2)]);
  expect(readingBy(9000, timed(1_091_000, 1_110_000))).toEqual([false, 50]);
});

test.each([
  [
    'a clock that ran on while the machine slept',
    `const { bigint } = process.hrtime; process.hrtime.bigint = () => bigint() + 10n ** 12n;`,
    '',
  ],
  ["the program's own console.profileEnd()", '', 'console.profileEnd();'],
])('samples stay under their span, through %s', (_, before, after) => {
  const place = app({
    'main.cjs': `${before} const { callTree, report, timer } = require('tickmark/on'); ${spinner('one')} ${spinner('two')}
      callTree({ cpu: true });
      timer.measure('first', () => one(100)); ${after} timer.measure('second', () => two(100));
      console.log(report({ view: 'functions', format: 'json' }));`,
  });
  const rows = JSON.parse(place.node(['main.cjs']).stdout);
  for (const [name, span] of [
    ['one', 'first'],
    ['two', 'second'],
  ]) {
    const its = rows.filter((it) => it.name === name);
    const all = its.reduce((sum, { self }) => sum + self, 0);
    expect(its.find(({ path }) => path[0]?.name === span).self / all).toBeGreaterThan(0.8);
  }
});

test.each([[[]], [['--cpu-prof']]])(
  'sleep is no work under the sampler, with the flags %j',
  (flags) => {
    const place = app({ 'main.cjs': `setTimeout(() => {}, 1500);` });
    place.tickmark([
      'run',
      '--cpu',
      '--monitor',
      '-o',
      'p.json',
      '--',
      process.execPath,
      ...flags,
      'main.cjs',
    ]);
    const { tree, rows } = place.json('p.json');
    expect(tree.outside.total - tree.outside.busy).toBeGreaterThan(1000);
    expect(Math.min(...rows.find(({ name }) => name.includes('utilisation')).values)).toBeLessThan(
      20,
    );
  },
);

test('a .cpuprofile may have hit counts alone, or the older head, and one too deep names the limit', () => {
  const hits = [
    node(1, '(root)', '', 2, 3),
    { ...node(2, 'a', 'a.js'), hitCount: 3 },
    { ...node(3, 'b', 'a.js'), hitCount: 1 },
  ];
  const old = (id, functionName, hitCount, ...children) => ({
    id,
    functionName,
    url: 'a.js',
    lineNumber: 1,
    hitCount,
    children,
  });
  const head = old(5, '(root)', 0, old(6, 'a', 3), old(7, 'b', 1));
  const deep = Array.from({ length: 2002 }, (_, i) =>
    node(i + 1, 'f', 'a.js', ...(i < 2001 ? [i + 2] : [])),
  );
  const files = {
    hits: { nodes: hits, startTime: 0, endTime: 8000 },
    head: { head, startTime: 1, endTime: 1.008 },
    timed: {
      head,
      startTime: 1,
      endTime: 1.009,
      samples: [6, 7],
      timestamps: [1_001_000, 1_007_000],
    },
    deep: { nodes: deep, startTime: 0, endTime: 1 },
  };
  const place = app(
    Object.fromEntries(Object.entries(files).map(([name, it]) => [name, JSON.stringify(it)])),
  );
  for (const file of ['hits', 'head', 'timed'])
    expect(functionsIn(place, file), file).toMatchObject([
      { name: 'a', line: 1, self: expect.closeTo(6) },
      { name: 'b', self: expect.closeTo(2) },
    ]);
  expect(place.tickmark(['report', 'deep']).stderr).toContain(
    'deep: its stacks are deeper than the limit of 2,000 calls',
  );
});

test.each([
  ['a root without a line', (it) => (it.head.lineNumber = it.head.columnNumber = -1)],
  ['positions as text', (it) => (it.head.children[0].lineNumber = '7')],
  ['positions as text, in the newer form', (it) => (it.nodes[1].callFrame.lineNumber = '6')],
  ['a root with no position at all', (it) => (it.nodes[0].callFrame = { functionName: '(root)' })],
  [
    'parents for children',
    (it) => (delete it.nodes[0].children, delete it.nodes[1].children, (it.nodes[1].parent = 1)),
  ],
])('a .cpuprofile may have %s', (_, change) => {
  const work = { functionName: 'work', url: 'a.js', columnNumber: 0 };
  const root = { functionName: '(root)', url: '', lineNumber: 0, columnNumber: 0 };
  const forms = {
    head: { ...root, children: [{ ...work, lineNumber: 7, hitCount: 1 }] },
    nodes: [
      { id: 1, callFrame: root, children: [2] },
      { id: 2, callFrame: { ...work, lineNumber: 6 }, hitCount: 1, children: [] },
    ],
  };
  change(forms);
  const place = app({
    head: JSON.stringify({ head: forms.head, startTime: 0, endTime: 0.005 }),
    nodes: JSON.stringify({ nodes: forms.nodes, startTime: 0, endTime: 5000 }),
  });
  for (const file of Object.keys(forms))
    expect(functionsIn(place, file)).toMatchObject([{ name: 'work', line: 7, self: 5 }]);
});

test("what node:vm compiles is the program's work, though we look at its source map", () => {
  const it = app({
    'main.cjs': `const { Script, compileFunction } = require('node:vm');
      const code = Array.from({ length: 20000 }, (_, i) => 'var v' + i + ' = [' + i + '];').join('');
      function compile(i) { new Script(code + i, { filename: 'a.js' }); compileFunction(code + i, [], { filename: 'b.js' }); }
      for (let i = 0; i < 30; i++) compile(i);`,
  });
  it.tickmark(['run', '--cpu', '-o', 'p.json', '--', process.execPath, 'main.cjs']);
  const { tree } = JSON.parse(readFileSync(it.path('p.json'), 'utf8'));
  const inCompile = [];
  const ours = [];
  loadTree(tree).root.stacks.visit(({ weight }, path) => {
    if (path.some(({ name }) => name === 'compile'))
      (path.at(-1).name === '(tickmark)' ? ours : inCompile).push(weight);
  });
  const sum = (weights) => weights.reduce((a, b) => a + b, 0);
  expect(sum(ours)).toBeLessThan(sum(inCompile) / 4);
});
