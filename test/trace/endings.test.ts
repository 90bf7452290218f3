// The trace file and the saved profile are written at every ending, which stays as it was.

import { describe, expect, test } from 'vitest';
import { app, onWindows } from '../support/app.js';

const ENV = { AKUKU: '1', AKUKU_TRACE: 'trace.json', AKUKU_OUT: 'out' };
const START = `const { timer } = require('tickmark'); timer.time('work')();`;
const spanNames = (trace) =>
  trace.traceEvents.filter(({ ph }) => ph === 'X').map(({ name }) => name);

function expectSaved(program, names) {
  expect(spanNames(program.json('trace.json'))).toEqual(names);
  const [profile, ...others] = program.list('out').map((name) => program.json(`out/${name}`));
  expect([profile.rows.map(({ name }) => name), others]).toEqual([names, []]);
}

test.each([
  ['normally', '', 0, []],
  ['by process.exit', 'process.exit(7)', 7, []],
  ['by an uncaught error', 'throw new Error("no")', 1, []],
  ['by an unhandled rejection', 'Promise.reject(new Error("no"))', 1, []],
  ['in another directory', 'process.chdir("node_modules")', 0, []],
  [
    'after an exit handler',
    'process.on("exit", () => timer.time("late")()); process.exit(2)',
    2,
    ['late'],
  ],
  ['inside an exit handler', 'process.on("exit", () => process.exit(4))', 4, []],
])('ending %s', (_, ending, status, later) => {
  const program = app({ 'main.cjs': START + ending });
  expect(program.node(['main.cjs'], ENV).status).toBe(status);
  expectSaved(program, ['work', ...later]);
});

describe.skipIf(onWindows).each(['SIGINT', 'SIGTERM'])('ending by %s', (signal) => {
  const reraise = `process.kill(process.pid, '${signal}')`;
  test.each([
    ['with no handler', ''],
    [
      'with a graceful handler',
      `process.once('${signal}', () => setTimeout(() => process.exit(9), 50));`,
    ],
    [
      'with a handler that lets the loop end',
      `process.on('${signal}', () => clearInterval(alive));`,
    ],
    [
      'with a handler that raises it again later',
      `process.once('${signal}', () => setTimeout(() => (clearInterval(alive), ${reraise}), 50));`,
    ],
    [
      'with a handler that acts only when alone',
      `process.on('${signal}', function last() {
      if (process.listenerCount('${signal}') === 1) process.off('${signal}', last), ${reraise};
    });`,
    ],
  ])('%s is as without tickmark', async (_, handler) => {
    const program = app({
      'main.cjs': `${handler} ${START} const alive = setInterval(() => {}, 1000);
        process.on('exit', (code) => console.log('exit', code)); console.log('ready');`,
    });
    const [without, withIt] = await Promise.all(
      [{}, ENV].map(async (env) => {
        const { child, ended } = await program.start(['main.cjs'], env);
        child.kill(signal);
        return ended;
      }),
    );
    expect(withIt).toEqual(without);
    expectSaved(program, ['work']);
  });

  test('is not lost while the main script is busy', async () => {
    const program = app({
      'main.cjs': `${START} console.log('ready'); while (!require('fs').existsSync('go'));`,
    });
    const { child, ended } = await program.start(['main.cjs'], ENV);
    child.kill(signal);
    program.write('go', '');
    expect((await ended).signal).toBe(signal);
  });

  test('is not held up by the saving at exit', () => {
    const program = app({
      'main.cjs': `const fs = require('fs'), { renameSync } = fs;
        // A stub from before the load is the one that the saving calls.
        fs.renameSync = (...paths) => {
          if (process._exiting) require('child_process').execSync('kill -s ${signal.slice(3)} ' + process.pid + '; sleep 0.2');
          renameSync(...paths);
        };
        ${START}`,
    });
    expect(program.node(['main.cjs'], ENV).signal).toBe(signal);
    expectSaved(program, ['work']);
  });
});

test('workers and children write their own files, on one time base, even a worker still alive', () => {
  const program = app({
    'main.cjs': `
      const { Worker, isMainThread, parentPort } = require('worker_threads');
      const { timer } = require('tickmark');
      if (process.argv[2]) timer.time('child')();
      else if (!isMainThread) timer.time('worker')(), parentPort.on('message', () => {}).postMessage('');
      else {
        const end = timer.time('main');
        require('child_process').execFileSync(process.execPath, [__filename, 'child'], { cwd: 'node_modules' });
        new Worker(__filename).on('message', () => process.exit(end(0)));
      }`,
  });
  expect(program.node(['main.cjs'], ENV)).toMatchObject({ status: 0, stderr: '' });
  const files = program.list().filter((name) => name.startsWith('trace'));
  const spans = files
    .flatMap((file) => program.json(file).traceEvents)
    .filter(({ ph }) => ph === 'X');
  const { main, child, worker } = Object.fromEntries(spans.map((span) => [span.name, span]));
  expect(files).toEqual(
    [`trace.${child.pid}.json`, `trace.${main.pid}.1.json`, 'trace.json'].sort(),
  );
  const times = [main.ts, child.ts, worker.ts, main.ts + main.dur];
  expect(times).toEqual(times.toSorted((a, b) => a - b));
  expect(worker.tid).not.toBe(main.tid);
});

test("processes that run side by side keep each other's files, and a later run replaces", async () => {
  const program = app({ 'main.cjs': `${START} console.log('ready'); process.stdin.resume();` });
  const runs = await Promise.all([1, 2, 3].map(() => program.start(['main.cjs'], ENV)));
  for (const { child } of runs) child.stdin.end();
  await Promise.all(runs.map(({ ended }) => ended));
  const traces = () => program.list().filter((name) => name.includes('trace'));
  expect(traces()).toHaveLength(3);
  const { pid } = program.node(['main.cjs'], ENV, '');
  expect([traces().length, program.json('trace.json').traceEvents[0].pid]).toEqual([3, pid]);
});

test('AKUKU_TRACE uses the ring alone, and no signal listener', () => {
  const program = app({
    'main.cjs': `${START} console.log(performance.getEntries().length, process.eventNames().filter((it) => /^SIG/.test(String(it))).join());`,
  });
  expect(program.node(['main.cjs'], ENV).stdout).toBe('0 \n');
});

test.each(['missing/trace.json', 'node_modules'])('the path %s gets one warning, early', (path) => {
  const program = app({ 'main.cjs': `${START} console.error('running');` });
  const { status, stderr } = program.node(['main.cjs'], { ...ENV, AKUKU_TRACE: path });
  expect(stderr).toMatch(/^tickmark: cannot write the trace to .*directory.*\nrunning\n$/);
  expect(status).toBe(0);
});

test('enable({ file }) writes at disable and at the end', () => {
  const program = app({
    'main.cjs': `const { timer, TRACER } = require('tickmark/on');
      TRACER.enable({ file: 'trace.json' }); timer.time('a')(); TRACER.disable();
      console.log(require('fs').existsSync('trace.json'));
      TRACER.enable(); timer.time('b')();`,
  });
  expect(program.node(['main.cjs']).stdout).toBe('true\n');
  expect(spanNames(program.json('trace.json'))).toEqual(['a', 'b']);
});
