import { expect, onTestFinished, test } from 'vitest';
import { nesting } from '../../src/core/nesting.js';
import { callTree, report, reset, snapshot, timer } from '../../src/on.js';
import { merge, parse } from '../../src/report/index.js';
import { app } from '../support/app.js';
import { recordTree, treeNow, turn } from './recording.js';

/** A call with a child before it waits, and one after. Resolves when it has ended, which `go` lets it. */
function begin(clock, name) {
  let go;
  const ended = timer.measure(name, async () => {
    timer.measure('before', () => clock.advance(1));
    await new Promise((resolve) => (go = resolve));
    timer.measure('after', () => clock.advance(2));
  });
  return () => (go(), ended);
}

test('a call is recorded whole if it began in a burst, and else not at all', async () => {
  const clock = recordTree();
  nesting.recorded.weigh(0);
  const endEarly = begin(clock, 'early');
  nesting.recorded.weigh(1);
  const endWithin = begin(clock, 'within');
  await endEarly();
  nesting.recorded.weigh(0);
  const endLate = begin(clock, 'late');
  await Promise.all([endWithin(), endLate()]);
  const tree = treeNow();
  expect(Object.keys(tree).sort()).toEqual(['within', 'within>after', 'within>before']);
  expect([tree.within.calls, tree['within>before'].total, tree['within>after'].total]).toEqual([
    1, 1, 2,
  ]);
  expect(JSON.parse(report({ format: 'json' })).find(({ name }) => name === 'after').cnt).toBe(3);
});

test('a call that is given up is left out, and is no longer said to be running', async () => {
  const clock = recordTree();
  const end = begin(clock, 'long');
  expect(treeNow().long.running).toBe(1);
  nesting.recorded.pause(true);
  await turn();
  nesting.recorded.resume();
  await end();
  expect(treeNow().long).toEqual({ calls: 0, total: 0, self: 0, busy: 0, max: 0 });
});

test('a call that has long been silent lets the hooks go, and still counts when it ends', async () => {
  const clock = recordTree({ waits: true });
  let finish;
  const call = timer.measure('stuck', () => new Promise((resolve) => (finish = resolve)));
  await turn();
  expect(nesting.recorded.openSpans().recorded).toBe(1);
  clock.advance(9000);
  expect(nesting.recorded.openSpans().recorded).toBe(0);
  nesting.recorded.pause(false);
  finish();
  await call;
  nesting.recorded.resume();
  expect(treeNow().stuck).toMatchObject({ calls: 1, total: 9000 });
});

test('a duty must be a part of the time, and whoever asks for all of it gets that', async () => {
  for (const duty of [0, 1.5, '10%', NaN])
    expect(() => callTree({ duty })).toThrow(/duty must be a number above 0/);
  onTestFinished(callTree({ duty: 0.01 }).stop);
  onTestFinished(callTree().stop);
  reset();
  await new Promise((resolve) => setTimeout(resolve, 200));
  timer.measure('seen', () => {});
  expect([treeNow().seen.calls, snapshot().tree.duty.skipped]).toEqual([1, 0]);
});

test('in a real run no call is torn apart, flat rows stay exact, and the report says what part it has', () => {
  const place = app({
    'main.mjs': `import { timer } from 'tickmark'; import { setTimeout as sleep } from 'node:timers/promises';
      const step = timer.wrap('step', (ms) => sleep(ms));
      const call = timer.wrap('call', async (ms) => { await step(ms); await step(ms); });
      await Promise.all([5, 13, 30].map(async (ms) => { for (let i = 0; i < 1200 / ms; i++) await call(ms); }));
      const { utilization } = performance.eventLoopUtilization(); console.log(utilization < 0.7);`,
  });
  const { stdout, stderr } = place.tickmark([
    'run',
    '--all',
    '--duty',
    '25%',
    '-o',
    'p.json',
    '--',
    'node',
    'main.mjs',
  ]);
  const { rows, tree } = merge([parse(place.read('p.json'))]);
  const spans = tree.nodes.filter(({ scope }) => scope === 'app');
  const [call, step] = spans;
  expect(spans.map(({ parent, name }) => [tree.nodes[parent]?.name, name])).toEqual([
    [undefined, 'call'],
    ['call', 'step'],
  ]);
  expect(step.calls).toBe(2 * call.calls);
  expect(rows.find(({ name }) => name === 'call').count).toBe(240 + 93 + 40);
  const recorded = call.calls - tree.duty.inferred;
  expect(recorded).toBeLessThan(300);
  expect(stderr).toContain(`bursts recorded ${Math.round((100 * recorded) / 373)}% of the calls`);
  expect(stderr).toMatch(/^app call +373 /m);
  expect(stdout).toBe('true\n');
});

test('a duty that is no part of the time is refused by the command, and ignored with a warning by the variable', () => {
  const place = app();
  const { status, stderr } = place.tickmark(['run', '--duty', '10', '--', 'node', '-e', '0']);
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining('--duty must be a part of the time, such as 10%'),
  ]);
  const run = place.node(['-e', 'require("tickmark")'], { AKUKU: '1', AKUKU_DUTY: 'half' });
  expect([run.status, run.stderr]).toEqual([0, expect.stringContaining('AKUKU_DUTY must be')]);
});

test('a recorded call stands for those of the gap, and the report scales it to the flat row', () => {
  const clock = recordTree();
  const { recorded } = nesting;
  const call = (ms) => timer.measure('call', () => timer.measure('step', () => clock.advance(ms)));
  for (let i = 0; i < 10; i++) call(1);
  recorded.weigh(0);
  for (let i = 0; i < 27; i++) call(4);
  recorded.weigh(10);
  for (let i = 0; i < 3; i++) call(4);
  recorded.weigh(1);
  expect(snapshot().tree.duty).toMatchObject({ inferred: 27, skipped: 108 });
  // Unweighted, the ten quick calls would give a total of 68.
  expect(treeNow()['call>step']).toMatchObject({ calls: 40, total: 130 });
  expect(report()).toContain('bursts recorded 33% of the calls');
});

test('roots without children count as any others do', () => {
  const clock = recordTree();
  const leaf = (ms) => timer.measure('root', () => clock.advance(ms));
  for (const ms of [30, 20, 20, 20, 40, 1]) leaf(ms);
  timer.measure('root', () => timer.measure('child', () => clock.advance(45)));
  leaf(2);
  const { nodes, slowest } = snapshot().tree;
  expect(nodes[0]).toEqual(expect.objectContaining({ calls: 8, total: 178, self: 133, max: 45 }));
  expect(nodes[0].stalls ?? nodes[0].earlyStalls).toBeUndefined();
  expect(slowest[0].nodes.map(({ calls, total }) => [calls, total])).toEqual([
    [1, 45],
    [1, 45],
  ]);
});

test('a stall between bursts has its line, and the samples there count', () => {
  const place = app({
    'main.cjs': `function recompute() {
      for (const end = Date.now() + 400; Date.now() < end; );
    }
    require('tickmark');
    (function inGap() { setTimeout(global[Symbol.for('tickmark.state.7')].get('nesting').active ? inGap : recompute, 50); })();
    setTimeout(() => {}, 2000);`,
  });
  place.node(['main.cjs'], { AKUKU: '1', AKUKU_ALL: '1', AKUKU_DUTY: '0.01%', AKUKU_OUT: 'out' });
  const rowsOf = (view) =>
    JSON.parse(place.tickmark(['report', 'out', '--view', view, '-f', 'json']).stdout);
  expect(rowsOf('findings')).toContainEqual(
    expect.objectContaining({ kind: 'stall', file: 'main.cjs', line: 2 }),
  );
  expect(rowsOf('functions').find(({ name }) => name === 'recompute').total).toBeGreaterThan(200);
});

test('AKUKU_ALL is samples, waits, HTTP and the monitor, and a script is recorded whole', () => {
  const place = app({
    'main.mjs': `import 'tickmark'; import { createServer } from 'node:http';
      const server = createServer((_, response) => response.end()).listen(0, '127.0.0.1', async () => {
        await fetch('http://127.0.0.1:' + server.address().port + '/a');
        server.close();
        for (let i = 0; i < 400; i++) { for (let k = 0; k < 2000; k++) await k; await new Promise(setImmediate); }
      });`,
  });
  place.node(['main.mjs'], { AKUKU: '1', AKUKU_ALL: '1', AKUKU_OUT: 'out' });
  const { rows, tree } = JSON.parse(place.tickmark(['merge', 'out', '-o', '-']).stdout);
  expect(rows.map(({ name }) => name)).toEqual(expect.arrayContaining(['GET /a', 'cpu: user']));
  const script = tree.nodes.find(({ scope }) => scope === 'handler');
  expect([tree.duty, tree.stacks.length > 0, script.waits.length > 0]).toEqual([
    undefined,
    true,
    true,
  ]);
});
