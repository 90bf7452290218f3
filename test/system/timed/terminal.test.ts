// In a real pseudo-terminal, which `script` provides.

import { spawn } from 'node:child_process';
import { expect, test, vi } from 'vitest';
import { app, cleanEnv, cli } from '../../support/app.js';
import { endWithTest } from '../../support/child.js';
import { program } from '../programs.js';

/** Runs a command, and then `stty`. Resolves once the program has printed its pids. */
async function inTerminal(skip, source, launcher, env?) {
  const { dir } = app({
    'main.cjs': `const { timer } = require('tickmark'); timer.time('work')();
      const ready = () => console.log('pids', process.pid, process.ppid); ${source}`,
  });
  const command = `trap : INT; ${launcher} "${process.execPath}" main.cjs; echo "status $?"; stty -a`;
  const child = spawn(program('script', skip), ['-qec', command, '/dev/null'], {
    cwd: dir,
    env: { ...cleanEnv, ...env, SHELL: '/bin/sh', NO_COLOR: '1' },
  });
  let screen = '';
  child.stdout.on('data', (data) => (screen += data));
  const ended = endWithTest(child).then(() => screen);
  const [pid, parent] = await vi.waitFor(
    () => /pids (\d+) (\d+)\s/.exec(screen).slice(1).map(Number),
    20_000,
  );
  return { type: (keys) => child.stdin.write(keys), pid, parent, ended };
}

const RUN = `"${process.execPath}" "${cli}" run --`;
const BUSY = `ready(); for (;;) timer.measure('a', Math.random);`;

test('one Ctrl-C ends a busy script under run, with its report', async ({ skip }) => {
  const { type, ended } = await inTerminal(skip, BUSY, RUN);
  type('\x03');
  expect(await ended).toMatch(/work +1 [^]*status 130/);
});

test('a SIGINT that is sent to run alone reaches the program', async ({ skip }) => {
  const { parent, ended } = await inTerminal(skip, BUSY, RUN);
  process.kill(parent, 'SIGINT');
  expect(await ended).toMatch(/work +1 [^]*status 130/);
});

test('one Ctrl-C reaches a handler once', async ({ skip }) => {
  const source = `let n = 0; process.on('SIGINT', () => n++ || setTimeout(() => process.exit(40 + n), 400));
    setInterval(() => {}, 1000); ready();`;
  const { type, ended } = await inTerminal(skip, source, RUN);
  type('\x03');
  expect(await ended).toContain('status 41');
});

test('a terminal in raw mode has its echo back after SIGTERM', async ({ skip }) => {
  const source = 'process.stdin.setRawMode(true).resume(); ready();';
  const { pid, ended } = await inTerminal(skip, source, '', { AKUKU: '1', AKUKU_OUT: 'out' });
  process.kill(pid, 'SIGTERM');
  expect(await ended).toMatch(/status 143[^]*\sicanon .*\secho\s/);
});
