import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { report, reset, snapshot, timer } from '../../src/on.js';
import { guard } from '../../src/platform/guard.js';
import { subtractTree } from '../../src/profile/subtract.js';
import { merge, parse, render } from '../../src/report/index.js';
import { app } from '../support/app.js';
import { company } from '../support/company.cjs';
import { shopProfile } from './profiles.js';
import { recordTree, treeNow, turn } from './recording.js';

function recordWaits() {
  const clock = recordTree({ waits: true });
  // The clock moves outside any span, just before a real timer fires.
  const due = [];
  const ticker = setInterval(() => {
    if (due.length > 0) clock.advance(due[0].ms);
    due.shift()?.fire();
  }, 1);
  onTestFinished(() => clearInterval(ticker));
  return { clock, sleep: (ms) => new Promise((fire) => due.push({ ms, fire })) };
}

const rowsOf = (profile) => JSON.parse(render(profile, { view: 'waits', format: 'json' }));
const waitsOf = (name) =>
  JSON.parse(report({ view: 'waits', format: 'json' })).filter(
    ({ path }) => path.at(-1)?.name === name,
  );
const sumOf = (rows, key) => rows.reduce((sum, row) => sum + row[key], 0);

test('a wait leaves out the work of the span, and the time in which a child is open', async () => {
  const { clock, sleep } = recordWaits();
  await timer.measure('outer', async () => {
    await sleep(10);
    clock.advance(3);
    await timer.measure('inner', async () => await sleep(7));
    await sleep(30);
  });
  expect(waitsOf('outer').map(({ kind, count, time }) => [kind, count, time])).toEqual([
    ['timer', 1, 30],
    ['timer', 1, 10],
  ]);
  expect(waitsOf('inner')).toMatchObject([{ kind: 'timer', count: 1, time: 7 }]);
});

test('the waits that follow a child count, however short they are', async () => {
  const { sleep } = recordWaits();
  await timer.measure('outer', async () => {
    await timer.measure('inner', async () => await sleep(7));
    for (let i = 0; i < 4; i++) await sleep(0.03125);
  });
  expect(waitsOf('outer')).toMatchObject([{ kind: 'timer', count: 4, time: 0.125 }]);
});

test("a save in the background brings no real time into figures that go by the program's clock", async () => {
  const { clock, sleep } = recordWaits();
  await timer.measure('span', async () => {
    setImmediate(() => guard('a save', snapshot));
    await turn();
    clock.advance(3);
    await sleep(30);
  });
  expect(treeNow().span).toMatchObject({ total: 33, busy: 3 });
  expect(sumOf(waitsOf('span'), 'time')).toBe(30);
  expect(snapshot().tree.outside.total).toBe(0);
});

test('a sleep in Atomics.wait is a wait on its line, and no work, though it stalls the thread', async () => {
  const { clock } = recordWaits();
  const cell = new Int32Array(new SharedArrayBuffer(4));
  // The clock moves inside the call, as that reads its timeout.
  const sleep = (ms) => Atomics.wait(cell, 0, 0, { valueOf: () => (clock.advance(ms), 0) });
  for (let i = 0; i < 2; i++) {
    await turn();
    timer.measure('span', () => (clock.advance(3), sleep(40), sleep(20)));
  }
  await turn();
  expect(sleep(500)).toBe('timed-out');
  expect(treeNow().span).toMatchObject({ total: 126, busy: 6 });
  expect(waitsOf('span')).toMatchObject([
    { kind: 'atomics', count: 4, time: 120, file: 'test/tree/waits.test.ts' },
  ]);
  const { outside, nodes } = snapshot().tree;
  expect(outside.busy).toBe(0);
  expect(nodes[0].stalls).toMatchObject({ max: 63 });
});

test('a wait is put down to what ended it, not to a heartbeat that the span has set', async () => {
  const { clock } = recordWaits();
  await timer.measure('span', async () => {
    const heartbeat = setInterval(() => {}, 1);
    for (let i = 0; i < 3; i++) await stat(import.meta.filename);
    clock.advance(1);
    clearInterval(heartbeat);
  });
  expect(waitsOf('span')).toMatchObject([{ kind: 'file', count: 3 }]);
});

test('on a shared connection, the time until the answer before is queued', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { clock, sleep } = recordWaits();
  const client = connect(server.address().port, '127.0.0.1');
  const [[peer]] = await Promise.all([once(server, 'connection'), once(client, 'connect')]);
  onTestFinished(() => void (client.destroy(), server.close()));
  const asked = [];
  client.on('data', () => asked.shift()());
  const ask = async () => await new Promise((resolve) => asked.push(resolve));
  const calls = [1, 2, 3].map(() => timer.measure('ask', ask));
  await sleep(0);
  for (const call of calls) {
    clock.advance(20);
    peer.write('answer');
    await call;
  }
  expect(waitsOf('ask')).toMatchObject([
    { kind: 'socket', peer: `127.0.0.1:${server.address().port}`, count: 3, time: 120, queued: 60 },
  ]);
});

test("a node's waits add up to its self less its busy", async () => {
  const { clock, sleep } = recordWaits();
  const ms = fc.integer({ min: 1, max: 9 });
  const { steps } = fc.letrec((tie) => ({
    steps: fc.array(
      fc.oneof(
        { maxDepth: 3 },
        fc.record({ work: ms }),
        fc.record({ sleep: ms }),
        fc.record({ children: fc.array(tie('steps'), { maxLength: 2 }) }),
      ),
      { maxLength: 4 },
    ),
  }));
  const execute = (steps, depth) =>
    timer.measure(`depth ${depth}`, async () => {
      for (const step of steps) {
        if (step.work) clock.advance(step.work);
        else if (step.sleep) await sleep(step.sleep);
        else await Promise.all(step.children.map((it) => execute(it, depth + 1)));
      }
    });
  const property = fc.asyncProperty(steps, steps, async (one, other) => {
    reset();
    await Promise.all([execute(one, 0), execute(other, 0)]);
    for (const [path, { self, busy }] of Object.entries(treeNow()))
      if (path) expect(sumOf(waitsOf(path.split('>').at(-1)), 'time'), path).toBe(self - busy);
    const saved = snapshot();
    expect(rowsOf(parse(JSON.stringify(saved)))).toEqual(rowsOf(saved));
  });
  await fc.assert(property, { seed: 22, numRuns: 60 });
});

/** The shop's queries wait for its database, on two lines. */
function waitingProfile(count = 30) {
  const profile = shopProfile();
  const figures = (count, time) => ({ count, time, queued: time / 10, behind: 0 });
  const lines = [
    { file: 'orders.js', line: 20, ...figures(4, 40) },
    { file: 'orders.js', line: 31, ...figures(1, 7) },
  ];
  profile.tree.outside.waits = [{ kind: 'timer', ...figures(1, 80) }];
  profile.tree.nodes[2].waits = [
    { kind: 'socket', peer: 'db:5432', ...figures(count, 470), unsampled: 25, lines },
  ];
  return profile;
}

test('the lines of a sample divide the exact sums', () => {
  expect(rowsOf(waitingProfile())).toMatchObject([
    { line: 20, count: 24, time: expect.closeTo(400), queued: expect.closeTo(40), estimated: true },
    { path: [], kind: 'timer', count: 1, time: 80 },
    { line: 31, count: 6, time: expect.closeTo(70), estimated: true },
  ]);
});

test('waits are merged, also with a profile that has none, and subtracted', () => {
  const [one, two] = [waitingProfile(), waitingProfile()];
  const merged = merge([one, two, shopProfile()]);
  expect(rowsOf(merged)[0]).toMatchObject({ line: 20, count: 48, time: expect.closeTo(800) });
  expect(rowsOf({ ...one, tree: subtractTree(merge([one, two]).tree, two.tree) })).toEqual(
    rowsOf(one),
  );
});

test('folded stacks go on below a span into its waits', () => {
  const folded = render(waitingProfile(), { format: 'folded', weight: 'wall' });
  expect(folded).toMatch(/^app request;app query;waits for db:5432.*orders\.js:20.* 400000$/m);
});

test('diff shows that a line waits less often in a call', () => {
  const place = app({
    'a.json': JSON.stringify(waitingProfile(1500)),
    'b.json': JSON.stringify(waitingProfile(38)),
  });
  const { stdout } = place.tickmark(['diff', 'a.json', 'b.json', '--view', 'waits']);
  // A request has three queries.
  expect(stdout).toMatch(/db:5432 +120 → 3 .*orders\.js:20/);
});

test.each([
  ['a negative time', { time: -1 }],
  ['a kind that is no text', { kind: 7 }],
  ['lines that are no list', { lines: {} }],
])('a profile whose wait has %s is refused', (_, damage) => {
  const profile = waitingProfile();
  Object.assign(profile.tree.nodes[2].waits[0], damage);
  expect(() => parse(JSON.stringify(profile))).toThrow(/waits/);
});

const KINDS = `import { setTimeout as sleep } from 'node:timers/promises'; import { promisify } from 'node:util';
import cp from 'node:child_process'; import zlib from 'node:zlib'; import dns from 'node:dns/promises';
import http from 'node:http'; import { once } from 'node:events'; import { Worker } from 'node:worker_threads';
import { timer } from 'tickmark';
Error.prepareStackTrace = () => 'mine'; Error.stackTraceLimit = 0; Object.freeze(Error);
const server = http.createServer((_, response) => response.end('x'.repeat(5e6))).listen(0, '127.0.0.1');
await once(server, 'listening');
const spans = {
  async timer() { await sleep(20); },
  async process() { await promisify(cp.execFile)(process.execPath, ['-e', '// secret']); },
  async threadpool() { await promisify(zlib.gzip)('text'); },
  async dns() { await dns.lookup('localhost'); },
  async worker() { await once(new Worker('require("worker_threads").parentPort.postMessage(1)', { eval: true }), 'message'); },
  async socket() { const [answer] = await once(http.get('http://127.0.0.1:' + server.address().port), 'response'); await answer.toArray(); },
};
for (const name in spans) await timer.measure(name, spans[name]);
server.close();
console.log(new Error().stack, Error.stackTraceLimit);`;

test('a program gets the kinds and lines of its waits, with its frozen Error left alone', () => {
  const place = app({ 'main.mjs': KINDS });
  const { stdout } = place.tickmark([
    'run',
    '--waits',
    '--out',
    'p.json',
    '--',
    process.execPath,
    'main.mjs',
  ]);
  expect(stdout).toBe('mine 0\n');
  const saved = place.read('p.json');
  const rows = rowsOf(parse(saved));
  const of = (name) => rows.filter(({ path, kind }) => path[0]?.name === name && kind === name);
  ['timer', 'process', 'threadpool', 'dns', 'worker', 'socket'].forEach((kind, i) =>
    expect(of(kind)[0], kind).toMatchObject({ file: 'main.mjs', line: 9 + i }),
  );
  // The answer comes in many chunks.
  expect(sumOf(of('socket'), 'count')).toBe(1);
  expect(JSON.stringify(rows)).not.toContain('secret');
});

test('a program with callbacks and no span gets its waits', () => {
  const place = app({
    'main.cjs': `setTimeout(() => require('child_process').execFile('node', ['-v'], () => {}), 50);`,
  });
  place.tickmark(['run', '--waits', '--out', 'p.json', '--', process.execPath, 'main.cjs']);
  const rows = rowsOf(parse(place.read('p.json')));
  expect(rows).toContainEqual(expect.objectContaining({ path: [], kind: 'timer', count: 1 }));
  expect(rows).toContainEqual(expect.objectContaining({ path: [], kind: 'process', peer: 'node' }));
});

test("the watchdog's messages end no wait of the program's", () => {
  const place = app({ 'main.cjs': `setTimeout(() => {}, 500);` });
  place.tickmark(['run', '--waits', '--out', 'p.json', '--', process.execPath, 'main.cjs']);
  const kinds = rowsOf(parse(place.read('p.json'))).map(({ kind }) => kind);
  expect(kinds).toContain('timer');
  expect(kinds).not.toContain('worker');
});

// Beside a hook of the program's, Node itself dies of this.
test.skipIf(company).each([
  ['the main script', 'cutOff(), later();'],
  ['a timer', 'setTimeout(() => (cutOff(), later()), 1);'],
  ["a promise's reaction", 'Promise.resolve().then(cutOff).then(later);'],
  ['a span', "setImmediate(() => (timer.measure('sandbox', cutOff), later()));"],
])('waits keep their kinds after a vm timeout has cut off a microtask, in %s', (_, start) => {
  const place = app({
    'main.cjs': `const { report, timer } = require('tickmark'), { setTimeout: sleep } = require('timers/promises');
      function cutOff() {
        const options = { timeout: 20, microtaskMode: 'afterEvaluate' };
        try { require('vm').runInNewContext('Promise.resolve().then(() => { for (;;); })', {}, options); } catch {}
      }
      async function later() {
        await timer.measure('later', async () => { await sleep(5); await require('fs/promises').stat('.'); });
        console.log(report({ view: 'waits', format: 'json' }));
      }
      ${start}`,
  });
  const { stdout } = place.node(['main.cjs'], { AKUKU: '1', AKUKU_WAITS: '1' });
  const rows = JSON.parse(stdout).filter(({ path }) => path.length > 0 && path[0].name === 'later');
  expect(rows.map(({ kind, count }) => [kind, count]).sort()).toEqual([
    ['file', 1],
    ['timer', 1],
  ]);
});

test('any stacks of waits are saved as they were read, and merging and subtracting undo each other', () => {
  const frame = fc.record({
    name: fc.constantFrom('f', 'g'),
    file: fc.constantFrom('a.js', 'b.js'),
    line: fc.integer({ min: 1, max: 3 }),
  });
  const waitStack = fc.record({
    frames: fc.array(frame, { minLength: 1, maxLength: 4 }),
    inLoop: fc.constantFrom(undefined, 1),
    count: fc.integer({ min: 1, max: 50 }),
    time: fc.integer({ min: 1, max: 500 }),
  });
  const waitStacks = fc.uniqueArray(waitStack, {
    minLength: 1,
    selector: (it) => JSON.stringify(it.frames),
  });
  function profileOf(stacks) {
    const profile = shopProfile();
    const figures = (some) => ({
      count: sumOf(some, 'count'),
      time: sumOf(some, 'time'),
      queued: 0,
      behind: 0,
    });
    const lines = stacks.map((it) => ({
      ...it.frames[0],
      ...figures([it]),
      stacks: [{ ...it, ...figures([it]) }],
    }));
    profile.tree.outside.waits = [];
    profile.tree.nodes[2].waits = [{ kind: 'timer', ...figures(stacks), lines }];
    return parse(JSON.stringify(profile));
  }
  const plain = (stacks) =>
    stacks
      .map(
        (it) =>
          `${it.frames.map((f) => [f.name, f.file, f.line])} ${it.inLoop} ${it.count} ${it.time}`,
      )
      .sort();
  const stacksIn = (tree) => plain(tree.nodes[2].waits[0].lines.flatMap((it) => it.stacks));
  const property = fc.property(waitStacks, waitStacks, (one, other) => {
    const [a, b] = [profileOf(one), profileOf(other)];
    expect(stacksIn(merge([a]).tree)).toEqual(plain(one));
    const back = subtractTree(merge([a, b]).tree, b.tree);
    expect(stacksIn(back)).toEqual(plain(one));
  });
  fc.assert(property, { seed: 31, numRuns: 100 });
});
