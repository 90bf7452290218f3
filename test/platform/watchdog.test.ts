import { expect, test } from 'vitest';
import { app, onWindows } from '../support/app.js';

const ENV = { AKUKU: '1', AKUKU_OUT: 'out' };

test("it runs none of the application's preloads, and leaves no profile of its own", () => {
  const program = app({
    'preload.cjs': "require('fs').writeSync(1, 'preloaded ')",
    'main.cjs': "require('tickmark'); console.log(process.getActiveResourcesInfo().join());",
  });
  const env = { ...ENV, NODE_OPTIONS: '--require ./preload.cjs' };
  const outcome = program.node(['--cpu-prof', '--cpu-prof-dir=cpu', 'main.cjs'], env);
  expect(outcome).toMatchObject({
    stdout: program.node(['-r', './preload.cjs', 'main.cjs']).stdout,
    stderr: '',
  });
  expect([program.list('cpu').length, program.list('out').length]).toEqual([1, 1]);
});

test.skipIf(onWindows)('where there can be none, a listener saves at a signal', async () => {
  const program = app({
    'main.cjs': `require('tickmark').timer.count('work'); setInterval(() => {}, 1000); console.log('ready');`,
  });
  const permission = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const flags = [permission, '--allow-fs-read=*', '--allow-fs-write=*'];
  const { child, ended } = await program.start([...flags, 'main.cjs'], ENV);
  child.kill('SIGTERM');
  expect((await ended).signal).toBe('SIGTERM');
  expect(program.tickmark(['report', 'out']).stdout).toMatch(/work +1\n$/);
});

test('busy workers are saved and terminated while others start and end', () => {
  const program = app({
    'main.cjs': `const { Worker, isMainThread, parentPort } = require('worker_threads');
      const { timer } = require('tickmark');
      if (!isMainThread) for (timer.count('workers'), parentPort.postMessage(''); ; ) timer.time('x')();
      const churn = (left) => left && new Worker(__filename).on('message', function () { this.terminate(); churn(left - 1); });
      churn(10), churn(10);`,
  });
  const { status, stderr } = program.tickmark(['run', '--', process.execPath, 'main.cjs']);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/workers +20\n/)]);
});

test('it learns of a busy worker that was up before it', () => {
  const program = app({
    'main.cjs': `const threads = require('worker_threads');
      const { Worker, isMainThread, parentPort } = threads;
      const late = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 700);';
      threads.Worker = class extends Worker {
        constructor(code, options) { super(options?.name === 'tickmark' ? late + code : code, options); }
      };
      const { timer } = require('tickmark');
      if (isMainThread) new Worker(__filename).on('message', () => process.exit());
      else for (timer.count('work'), parentPort.postMessage(''); ; );`,
  });
  expect(program.node(['main.cjs'], ENV).status).toBe(0);
  expect(program.tickmark(['report', 'out']).stdout).toMatch(/work +1\n/);
});
