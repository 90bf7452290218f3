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
  nesting.recorded.keep(false);
  const endEarly = begin(clock, 'early');
  nesting.recorded.keep(true);
  const endWithin = begin(clock, 'within');
  await endEarly();
  nesting.recorded.keep(false);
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
  nesting.recorded.pause();
  await turn();
  nesting.recorded.resume();
  await end();
  expect(treeNow().long).toEqual({ calls: 0, total: 0, self: 0, busy: 0, max: 0 });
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
  const [call, step] = tree.nodes;
  expect(tree.nodes.map(({ parent, name }) => [parent, name])).toEqual([
    [-1, 'call'],
    [0, 'step'],
  ]);
  expect(step.calls).toBe(2 * call.calls);
  expect(rows.find(({ name }) => name === 'call').count).toBe(240 + 93 + 40);
  expect(call.calls).toBeLessThan(300);
  const part = Math.round((100 * tree.duty.recorded) / (tree.duty.recorded + tree.duty.skipped));
  expect(stderr).toContain(`bursts that cover ${part}% of the time`);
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
