import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { parse } from '../../src/report/index.js';
import { app, onWindows } from '../support/app.js';

const START = `const { timer } = require('tickmark'); timer.count('work');`;
const WAIT = `${START} setInterval(() => {}, 1000); console.log('ready');`;

test('AKUKU_OUT=- prints the report to stderr at exit', () => {
  const { stdout, stderr } = app({ 'main.cjs': START }).node(['main.cjs'], {
    AKUKU: '1',
    AKUKU_OUT: '-',
  });
  expect([stdout, stderr]).toEqual(['', expect.stringMatching(/work +1\n$/)]);
});

test.skipIf(onWindows)(
  'a SIGKILL leaves the last whole profile, marked as unfinished',
  async () => {
    const program = app({ 'main.cjs': WAIT });
    const env = { AKUKU: '1', AKUKU_OUT: 'a/b', AKUKU_INTERVAL: '0.01' };
    const { child, ended } = await program.start(['main.cjs'], env);
    await vi.waitFor(() => expect(program.list('a/b').join()).toMatch(/\.json$/), 20_000);
    child.kill('SIGKILL');
    await ended;
    expect(program.tickmark(['report', 'a/b']).stdout).toMatch(
      /work +1\n\n1 thread left no final profile/,
    );
  },
);

test.skipIf(onWindows)(
  'a blocked event loop holds up no profile, and none catches a fold half done',
  async () => {
    const program = app({
      'main.cjs': `const { Worker, isMainThread } = require('worker_threads');
      const tracker = require('tickmark').Tracker.create({ name: 'busy' });
      if (isMainThread) new Worker(__filename), require('fs').writeSync(1, 'ready');
      for (let i = 1; ; i++) tracker.add('n', i);`,
    });
    await program.start(['main.cjs'], { AKUKU: '1', AKUKU_OUT: 'out', AKUKU_INTERVAL: '0.01' });
    const counts = [new Set(), new Set()];
    while (counts.some(({ size }) => size < 10)) {
      for (const name of program.list('out').filter((it) => it.endsWith('.json'))) {
        const { rows, sources } = parse(program.read(`out/${name}`));
        // The values are 1, 2, 3 and so on: a record that was lost or counted twice would show.
        for (const { count, max } of rows) {
          expect(count).toBe(max);
          counts[sources[0].thread].add(count);
        }
      }
      await sleep(20);
    }
  },
);

test.skipIf(onWindows)('AKUKU_SIGNAL dumps the report, and the program runs on', async () => {
  const env = { AKUKU: '1', AKUKU_SIGNAL: 'SIGUSR2' };
  const { child, ended, output } = await app({ 'main.cjs': WAIT }).start(['main.cjs'], env);
  child.kill('SIGUSR2');
  await vi.waitFor(() => expect(output.stderr).toMatch(/work +1/), 20_000);
  child.kill('SIGTERM');
  expect((await ended).signal).toBe('SIGTERM');
});

test('unasked, no signal is touched', () => {
  const program = app({
    'main.cjs': `${START} console.log(process.eventNames().map(String).join())`,
  });
  expect(program.node(['main.cjs'], { AKUKU: '1' }).stdout).toBe(program.node(['main.cjs']).stdout);
});

test.each([
  [{ AKUKU_OUT: 'main.cjs/out' }, 'cannot write profiles to'],
  [{ AKUKU_OUT: 'out', AKUKU_INTERVAL: 'soon' }, 'AKUKU_INTERVAL must be a number of seconds'],
  [{ AKUKU_SIGNAL: 'SIGNOPE' }, 'no such signal'],
])('%j gets one warning, and the program runs', (env, warning) => {
  const { status, stderr } = app({ 'main.cjs': START }).node(['main.cjs'], { AKUKU: '1', ...env });
  expect([status, stderr.trimEnd().split('\n')]).toEqual([0, [expect.stringContaining(warning)]]);
});

test('two processes with one pid, as in containers, keep their traces and count as two', async () => {
  const program = app({
    'main.cjs': `Object.defineProperty(process, 'pid', { value: 1 }); ${START}
      process.stdin.resume(), console.log('ready');`,
  });
  const env = { AKUKU: '1', AKUKU_OUT: 'out', AKUKU_TRACE: 'traces/trace.json' };
  program.write('traces/.tickmark-keep', '');
  const started = await Promise.all([1, 2, 3].map(() => program.start(['main.cjs'], env)));
  for (const { child } of started) child.stdin.end();
  for (const { ended } of started) expect((await ended).stderr).toBe('');
  for (const directory of ['out', 'traces'])
    expect(program.tickmark(['report', directory]).stdout).toMatch(/work +3\n[^]*of 3 processes/);
});
