import { EventEmitter } from 'node:events';
import { describe, expect, test } from 'vitest';
import { akuku, BlockTimer, reset, Tick, Timer, timer } from '../../src/on.js';
import { app, run } from '../support/app.js';
import { manualClock } from '../support/clock.js';
import { range } from '../support/numbers.js';
import { recordTree, treeNow, turn } from './recording.js';

const paths = () =>
  Object.entries(treeNow())
    .map(([path, it]) => path + (it.uncertain ? '?' : ''))
    .sort();
const leaf = (name = 'leaf') => timer.measure(name, () => {});

test('every instrument takes its place, and a private one is passed over', () => {
  const clock = recordTree();
  const blocks = new BlockTimer({ name: 'blocks' }).start('block');
  const tick = new Tick('tick');
  tick.start();
  const stop = akuku('db').start();
  Tick.wrap('wrap', () =>
    Timer.create().measure('private', () => timer.time('time')(clock.advance(2))),
  );
  stop();
  clock.advance(1);
  tick.stop();
  for (const id of [1, 2]) blocks.start('row', id);
  clock.advance(4);
  blocks.stop('row', 1).stop('row', 2).stop('block');
  const tree = treeNow();
  expect(tree['block>tick>db>wrap>time']).toEqual({ calls: 1, total: 2, self: 2, busy: 2, max: 2 });
  expect(tree['block>tick']).toEqual({ calls: 1, total: 3, self: 1, busy: 1, max: 3 });
  expect(tree['block>row']).toEqual({ calls: 2, total: 8, self: 8, busy: 4, max: 4 });
  expect(tree.block).toEqual({ calls: 1, total: 7, self: 0, busy: 0, max: 7 });
});

describe('a span that cannot see its function return', () => {
  const timed =
    (name, work = turn) =>
    async () => {
      const end = timer.time(name);
      await work();
      end();
    };

  test('keeps its children across await, and is no parent of its neighbour', async () => {
    recordTree();
    const g = timed('g', () => turn().then(() => leaf()));
    await timed('all', () => Promise.all([timed('f')(), g(), g()]))();
    leaf('after');
    expect(paths()).toEqual(['after', 'all', 'all>f', 'all>g', 'all>g>leaf']);
    expect(treeNow()['all>g'].calls).toBe(2);
  });

  test('marks a child that it has guessed wrong', async () => {
    recordTree();
    await Promise.all([timed('f')(), timer.measure('g', turn)]);
    expect(paths()).toEqual(['f', 'f>g?']);
  });

  test('marks every child if other work ends it', async () => {
    recordTree();
    const events = new EventEmitter();
    setImmediate(() => events.emit('done'));
    events.once('done', timer.time('waiting'));
    leaf();
    await turn();
    expect(paths()).toEqual(['waiting', 'waiting>leaf?']);
  });
});

test("a generator's steps and a lazy query's start are their own, and what comes between is not", async () => {
  recordTree();
  const pages = timer.wrap('pages', async function* () {
    yield leaf('first');
    await turn();
    yield leaf('second');
  });
  for await (const _ of pages()) leaf(`consumer${_ ?? ''}`);
  await timer.measure('query', () => ({ then: (resolve) => resolve(leaf('send')) }));
  expect(paths()).toEqual([
    'consumer',
    'pages',
    'pages>first',
    'pages>second',
    'query',
    'query>send',
  ]);
});

test('an interval adopts nobody once its span has ended', async () => {
  recordTree();
  await timer.measure(
    'outer',
    () =>
      new Promise((resolve) => {
        const interval = timer.measure('setup', () =>
          setInterval(() => resolve(leaf(), clearInterval(interval)), 1),
        );
      }),
  );
  expect(paths()).toEqual(['outer', 'outer>leaf', 'outer>setup']);
});

test('a sampled timer has every call in the tree, and one with its own clock is timed by that', () => {
  recordTree();
  const perf = manualClock();
  const sampled = Timer.create({ name: 'hot', sample: 100, perf });
  for (let i = 0; i < 500; i++)
    sampled.measure('a', () => (perf.advance(1), sampled.time('b')(perf.advance(2))));
  expect(treeNow()).toMatchObject({
    a: { calls: 500, total: 1500, self: 500 },
    'a>b': { total: 1000 },
  });
});

test('a reset forgets figures but not the spans under way, and a scope can be reset alone', () => {
  const clock = recordTree();
  timer.measure('outer', () => {
    leaf('forgotten');
    reset();
    timer.time('inner')(clock.advance(1));
    expect(treeNow().outer).toMatchObject({ calls: 0, running: 1 });
  });
  Timer.create({ name: 'other' }).measure('gone', () => {});
  Timer.create({ name: 'other' }).reset();
  expect(paths()).toEqual(['outer', 'outer>inner']);
});

test('past the limits of depth and of nodes, calls are counted under (other)', () => {
  recordTree();
  const descend = (n) => n < 100 && timer.measure(`level ${n}`, () => descend(n + 1));
  descend(0);
  expect(Object.entries(treeNow()).at(-1)).toMatchObject([
    expect.stringMatching(/level 63>\(other\)$/),
    { calls: 36 },
  ]);
  reset();
  for (const i of range(150))
    timer.measure(`a${i}`, () => range(100).forEach((j) => leaf(`b${j}`)));
  const nodes = Object.values(treeNow());
  expect(nodes.length).toBeLessThan(10_005);
  expect(nodes.reduce((sum, it) => sum + it.calls, 0)).toBe(150 * 101);
});

test('recursion deeper than the chain of frames keeps its figures', () => {
  const clock = recordTree();
  const deep = timer.wrap('deep', (n) => (n && deep(n - 1), clock.advance(1)));
  deep(599);
  expect(treeNow()).toEqual({ deep: { calls: 600, total: 600, self: 600, busy: 600, max: 600 } });
});

test('spans that never end, and chains of callbacks, retain nothing', () => {
  const source = `import { timer } from 'tickmark';
    const weigh = () => (gc(), process.memoryUsage().heapUsed);
    const chain = (n, link) => new Promise((resolve) => {
      const next = () => (n-- ? link(() => setImmediate(next)) : resolve(weigh()));
      next();
    });
    let last;
    const links = [
      (go) => timer.measure('ended', go),
      (go) => (timer.time('endless'), go()),
      (go) => { const end = timer.time('overlapping'); last?.(); last = end; go(); },
    ];
    for (const link of links) console.log(-(await chain(3000, link)) + (await chain(40_000, link)) < 1e6);`;
  expect(run(source, { AKUKU: '1', AKUKU_TREE: '1' }, ['--expose-gc']).stdout).toBe(
    'true\n'.repeat(3),
  );
});

test('a span left open by the main script is not busy while the loop waits', () => {
  const { node } = app({
    'main.cjs': `const { report, timer } = require('tickmark'); const end = timer.time('wait');
      setTimeout(() => console.log(end(), report({ view: 'tree', format: 'json' })), 400);`,
  });
  const [{ total, busy }] = JSON.parse(
    node(['main.cjs'], { AKUKU: '1', AKUKU_TREE: '1' }).stdout.slice(10),
  );
  expect(busy).toBeLessThan(total / 2);
});

test('patterns leave a scope out of the tree, which is loaded only when it is asked for', () => {
  const { node } = app({
    'main.cjs': `const { report, Timer } = require('tickmark');
      const [a, b] = ['a', 'b'].map((name) => Timer.create({ name }));
      a.measure('x', () => b.measure('y', () => a.measure('z', Date)));
      report();
      const loaded = Object.keys(require.cache).some((path) => /tree|http/.test(path.split('dist')[1]));
      console.log(loaded, report({ view: 'tree', format: 'csv' }).match(/^a x[^,]*/gm));`,
  });
  expect(node(['main.cjs'], { AKUKU: 'a', AKUKU_TREE: '1' }).stdout).toBe(
    "true [ 'a x', 'a x > a z' ]\n",
  );
  expect(node(['main.cjs'], { AKUKU: 'a' }).stdout).toBe('false null\n');
});
