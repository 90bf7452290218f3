import { EventEmitter } from 'node:events';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import { expect, onTestFinished, test } from 'vitest';
import { report, snapshot, timer } from '../../src/on.js';
import { diff } from '../../src/report/index.js';
import { profileOf, spanOf } from '../report/written.js';
import { app } from '../support/app.js';
import { recordTree, treeNow, turn } from './recording.js';

/** Node calls the listener, with none of this file's code beneath it. */
function served(listener) {
  const clock = recordTree({ waits: true });
  const emitter = new EventEmitter();
  const due = [];
  const ticker = setInterval(() => {
    if (due.length > 0) clock.advance(due[0].ms);
    due.shift()?.fire();
  }, 1);
  onTestFinished(() => clearInterval(ticker));
  const sleep = (ms) => new Promise((fire) => due.push({ ms, fire }));
  async function call(times = 1) {
    for (let i = 0; i < times; i++) emitter.on('call', listener);
    setImmediate(emitter.emit.bind(emitter), 'call', sleep, clock);
    for (let idle = 0; idle < 3; idle = due.length > 0 ? 0 : idle + 1)
      await new Promise((resolve) => setTimeout(resolve, 1));
    emitter.removeAllListeners();
  }
  return { call, clock };
}

const rowsNow = () =>
  JSON.parse(report({ format: 'json' })).map(({ scope, name, cnt, sum }) => [
    `${scope} ${name.replace(/ ?test\/.*/, '')}`,
    cnt,
    sum,
  ]);

const twice = async (sleep) => void [await sleep(10), await sleep(20)];

test.each([
  [
    'an async function',
    async function work(sleep) {
      await 1;
      await twice(sleep);
    },
  ],
  [
    'one that returns a promise',
    async function work(sleep) {
      return twice(sleep);
    },
  ],
  [
    'one that fails',
    function work(sleep) {
      return twice(sleep)
        .then(() => Promise.reject(new Error('no')))
        .catch(() => {});
    },
  ],
  [
    'a plain function that calls an async one',
    function work(sleep) {
      Promise.resolve();
      return twice(sleep);
    },
  ],
  [
    'a chain that begins with a settled promise',
    function work(sleep) {
      return Promise.resolve(10)
        .then(sleep)
        .then(() => sleep(20));
    },
  ],
  [
    'a promise that is resolved with another',
    function work(sleep) {
      return new Promise((resolve) => resolve(twice(sleep)));
    },
  ],
])('a call of a handler lasts until its promise has settled: %s', async (_, work) => {
  const { call, clock } = served(work);
  await call();
  clock.advance(500);
  await call();
  expect(rowsNow()).toEqual([['handler work', 2, 60]]);
  expect(Object.values(treeNow())).toMatchObject([{ calls: 2, total: 60 }]);
});

test.each([
  ['async', async (sleep) => void (await sleep(10))],
  ['async, with no await', async (sleep) => sleep(10)],
  ['plain', (sleep) => sleep(10)],
  ['plain, with two promises', (sleep) => sleep(10).then(() => {})],
  ['plain, with a map', (sleep) => Promise.all([4, 6].map(sleep))],
])('calls that come in one callback are counted one by one: %s', async (_, work) => {
  await served(work).call(3);
  // Their sleeps end one after another.
  expect(rowsNow()).toEqual([[expect.stringMatching(/^handler/), 3, 60]]);
});

test('work after a handler has returned is not its own', async () => {
  const { call } = served(async function work(sleep, clock) {
    clock.advance(2);
    await sleep(10);
    clock.advance(3);
  });
  await call(2);
  expect(Object.values(treeNow())).toMatchObject([{ calls: 2, busy: 10 }]);
});

test('a handler gives way to a span of its own', async () => {
  const { call } = served(async (sleep) => {
    await sleep(5);
    await timer.measure('job', () => timer.measure('query', () => sleep(10)));
  });
  await call();
  expect(Object.keys(treeNow())).toEqual(['job', 'job>query']);
  expect(rowsNow().map(([name]) => name)).toEqual(['app job', 'app query']);
});

test("what the application's own flow calls is no handler", async () => {
  recordTree({ waits: true });
  await turn();
  await Promise.all([1, 2].map(async () => await turn()));
  await turn().then(async () => await turn());
  await new Promise((resolve) => process.nextTick(async () => resolve(await turn())));
  expect(snapshot().tree.nodes).toEqual([]);
});

const viewOf = (place, view) =>
  JSON.parse(place.tickmark(['report', 'p.json', '--view', view, '--format', 'json']).stdout);

function ran(files, entry) {
  const place = app(files);
  const { status, stderr } = place.tickmark(['run', '--all', '-o', 'p.json', '--', 'node', entry]);
  expect(status, stderr).toBe(0);
  return place;
}

const SOURCE = `type Job = { id: number };
const sleep = require('node:timers/promises').setTimeout;
async function sendInvoice(job: Job) {
  await sleep(20);
  await sleep(20);
}
for (const id of [1, 2, 3]) setTimeout(sendInvoice, 50 * id, { id });
`;

test.each([
  [
    'TypeScript',
    () =>
      ts.transpileModule(SOURCE, {
        fileName: 'worker.ts',
        compilerOptions: { target: ts.ScriptTarget.ES2015, inlineSourceMap: true },
      }).outputText,
  ],
  [
    'esbuild, minified',
    () =>
      transformSync(SOURCE, {
        ...{ loader: 'ts', target: 'es2015', format: 'cjs', minify: true },
        ...{ sourcemap: 'inline', sourcefile: 'worker.ts' },
      }).code,
  ],
])("async code that %s has compiled to generators has the author's name and line", (_, compile) => {
  const place = ran({ 'worker.ts': SOURCE, 'worker.js': compile() }, 'worker.js');
  const name = 'sendInvoice worker.ts:3';
  const [row, ...others] = viewOf(place, 'flat').filter(({ scope }) => scope === 'handler');
  expect([row.name, row.cnt, row.min > 35, others]).toEqual([name, 3, true, []]);
  expect(viewOf(place, 'tree')).toMatchObject([{ path: [{ name }], calls: 3 }]);
});

test("a synchronous handler has its samples under its name, and a module's top level has none", () => {
  const source = `const spin = (ms) => { for (const end = Date.now() + ms; Date.now() < end; ); };
    let left = 10;
    const interval = setInterval(function tick() {
      spin(40);
      if (--left === 0) clearInterval(interval);
    }, 5);
    spin(200);`;
  const place = ran({ 'main.mjs': source }, 'main.mjs');
  const [tick, ...others] = viewOf(place, 'tree');
  expect([tick.path, others]).toEqual([[{ scope: 'handler', name: 'tick main.mjs:3' }], []]);
  expect(tick.busy).toBeGreaterThan(200);
});

test('the pauses between calls are no finding, though a line awaits all of them', () => {
  const source = `import { setTimeout as sleep } from 'node:timers/promises';
    const interval = setInterval(async () => await sleep(1), 100);
    await sleep(1200);
    clearInterval(interval);
    await sleep(400);`;
  const findings = viewOf(ran({ 'main.mjs': source }, 'main.mjs'), 'findings');
  expect(findings.filter(({ kind }) => kind === 'wait')).toMatchObject([{ line: 5 }]);
});

test('a diff follows a handler whose line has moved', () => {
  const side = (line, ms) => {
    const names = [`send worker.js:${line}`, `worker.js:${line + 5}`];
    const rows = names.map((name) => ({ scope: 'handler', name, kind: 'time', values: [ms] }));
    return profileOf(
      names.map((name) => spanOf(name, { scope: 'handler' })),
      {},
      { rows },
    );
  };
  expect(diff(side(5, 10), side(10, 20)).rows.map(({ name, mean }) => [name, mean.change])).toEqual(
    [
      ['send worker.js:10', 1],
      ['worker.js:15', 1],
    ],
  );
});
