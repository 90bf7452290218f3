// The threads of a process end together, however they are scheduled, and whatever Node allows.

import { describe, expect, test } from 'vitest';
import { app, onWindows } from '../support/app.js';
import { program } from './programs.js';

const ENV = { AKUKU: '1', AKUKU_TRACE: 'out/trace.json', AKUKU_OUT: 'profiles' };
/** A thread that is waited for in vain takes a minute. */
const NO_HANG = { timeout: 45_000 };

const workers = (
  work,
  end,
) => `const { Worker, isMainThread, parentPort, workerData } = require('worker_threads');
  require('tickmark').timer.time('work')();
  if (isMainThread) {
    const all = [0, 1].map((workerData) => new Worker(__filename, { workerData }));
    Promise.all(all.map((it) => require('events').once(it, 'message'))).then(() => { ${end} });
  } else { parentPort.on('message', () => {}).postMessage(''); if (workerData) { ${work} } }`;

const ENDS = {
  'process.exit()': 'process.exit()',
  'terminate()': 'all.forEach((it) => it.terminate())',
  'terminate() and process.exit()': 'all.forEach((it) => it.terminate()), process.exit()',
  SIGTERM: `require('child_process').spawn('kill', [process.pid])`,
};

/** A preload by which a thread loses its core, just before and just after one step of the protocol. */
const delaying = (
  step,
) => `const nap = () => { for (const end = Date.now() + 120; Date.now() < end; ); };
  function delay(owner, key, stepOf) {
    const real = owner[key];
    owner[key] = function (...args) {
      const isIt = stepOf(...args) === '${step}';
      if (isIt) nap();
      try { return real.apply(this, args); } finally { if (isIt) nap(), nap(); }
    };
  }
  const word = (at, value) => (at === 0 ? 'the request' : at === 1 && ['idle', 'saving', 'saved', 'lost'][value]);
  delay(BroadcastChannel.prototype, 'postMessage', (message) => message.kind);
  delay(Atomics, 'store', (_, at, value) => word(at, value));
  delay(Atomics, 'compareExchange', (_, at, __, value) => word(at, value));`;

async function end(place, args, env = ENV) {
  const { status, signal, stderr } = await (await place.start(args, env)).ended;
  const warnings = stderr.split('\n').filter(Boolean);
  for (const line of warnings) expect(line).toMatch(/^tickmark: the trace of a thread is missing/);
  return { ended: signal ?? status, traces: place.list('out').length, warnings: warnings.length };
}
const placeWith = (files) => {
  const place = app(files);
  place.exec('mkdir', ['out']);
  return place;
};

describe.skipIf(onWindows)('with an idle and a busy worker', () => {
  describe.each(['joined', 'the request', 'requested', 'saving', 'saved', 'left'])(
    'and a delay around %s',
    (step) =>
      test.for(Object.entries(ENDS))('%s', NO_HANG, async ([name, code]) => {
        const place = placeWith({
          'main.cjs': workers('for (;;);', code),
          'delay.cjs': delaying(step),
        });
        const { ended, traces, warnings } = await end(place, ['-r', './delay.cjs', 'main.cjs']);
        expect(ended).toBe(name === 'SIGTERM' ? name : 0);
        // Only an exit may wait for as long as a loaded machine takes.
        expect(name === 'process.exit()' ? traces : traces + warnings).toBeGreaterThanOrEqual(3);
      }),
  );
});

describe.skipIf(onWindows)('a worker in a native call', () => {
  const sleeping = (seconds) =>
    `for (;;) require('child_process').execSync('touch begun; exec sleep ${seconds}', { stdio: 'ignore' });`;
  const onceBegun = (code) => `while (!require('fs').existsSync('begun')); ${code}`;

  test('is saved at an exit, for which Node waits anyway', NO_HANG, async () => {
    const place = placeWith({ 'main.cjs': workers(sleeping(1.5), onceBegun('process.exit()')) });
    expect(await end(place, ['main.cjs'])).toEqual({ ended: 0, traces: 3, warnings: 0 });
  });

  test('is said to be missing after a signal', NO_HANG, async () => {
    const place = placeWith({ 'main.cjs': workers(sleeping(8), onceBegun(ENDS.SIGTERM)) });
    const { ended, traces, warnings } = await end(place, ['main.cjs']);
    expect([ended, traces + warnings >= 3, warnings > 0]).toEqual(['SIGTERM', true, true]);
  });
});

test('a worker that dies in the middle of its save is not waited for', NO_HANG, async () => {
  const place = placeWith({
    'main.cjs': workers('', 'process.exit()'),
    'die.cjs': `const fs = require('fs'), { renameSync } = fs, { reallyExit } = process;
      if (require('worker_threads').workerData === 1)
        fs.renameSync = (from, to) => (to.includes('trace') ? reallyExit(1) : renameSync(from, to));`,
  });
  expect(await end(place, ['-r', './die.cjs', 'main.cjs'])).toMatchObject({
    ended: 0,
    warnings: 1,
  });
});

describe.skipIf(onWindows)('where no thread can be interrupted', () => {
  const REFUSING = `const threads = require('worker_threads');
    const refuse = "require('inspector').Session.prototype.connectToMainThread = () => { throw new Error('no'); };";
    threads.Worker = class extends threads.Worker {
      constructor(code, options) { super(options?.name === 'tickmark' ? refuse + code : code, options); }
    };`;

  test('a signal ends the process, though a worker is busy', NO_HANG, async () => {
    const place = placeWith({
      'main.cjs': workers('for (;;);', ENDS.SIGTERM),
      'refusing.cjs': REFUSING,
    });
    const { ended, traces, warnings } = await end(place, ['-r', './refusing.cjs', 'main.cjs']);
    expect([ended, traces + warnings >= 3, warnings > 0]).toEqual(['SIGTERM', true, true]);
  });

  test.for(['this', 'the newest'])(
    'a busy runner of node --test lives, on %s Node',
    (which, { skip }) => {
      const place = app({
        'a.test.cjs': `require('node:test')('a', () => {});`,
        'reporter.cjs': `module.exports = async function* (events) {
        const { Worker } = require('worker_threads');
        new Worker("require('tickmark').timer.count('in a worker')", { eval: true, execArgv: [] });
        for await (const { type } of events)
          if (type === 'test:pass') { for (const end = Date.now() + 1300; Date.now() < end; ); yield 'ok'; }
      };`,
      });
      const node = which === 'this' ? process.execPath : program('node', skip);
      const args = ['--test', '--test-reporter=./reporter.cjs', 'a.test.cjs'];
      const ran = place.tickmark(['run', '--all', '-o', 'p.json', '--', node, ...args]);
      expect(ran, ran.stderr).toMatchObject({ status: 0, stdout: 'ok' });
      expect(ran.stderr).not.toContain('missed');
      // Here the worker is the first to load tickmark.
      expect(place.exec(node, args, { AKUKU: '1', AKUKU_OUT: 'out' })).toMatchObject({
        status: 0,
        stdout: 'ok',
      });
    },
  );
});

test.skipIf(onWindows)('process.execve keeps the figures of every thread', ({ skip }) => {
  const place = app({
    'main.cjs': `function prepare() { for (const end = Date.now() + 200; Date.now() < end; ); }
      ${workers('for (;;);', `prepare(), process.execve('/bin/sh', ['sh', '-c', 'sleep 0.1; echo replaced'])`)}`,
  });
  const ran = place.tickmark([
    'run',
    '--cpu',
    '-o',
    'p.json',
    '--',
    program('node', skip),
    'main.cjs',
  ]);
  expect(ran).toMatchObject({ status: 0, stdout: 'replaced\n' });
  expect(ran.stderr).toMatch(/^ *work +3 /m);
  expect(ran.stderr).toMatch(/^prepare .*main\.cjs:1/m);
  expect(ran.stderr).not.toContain('no final profile');
});
