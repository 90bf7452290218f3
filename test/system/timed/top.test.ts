// In a real pseudo-terminal, which `script` provides, and whose screen xterm.js draws.

import xterm from '@xterm/headless';
import { spawn } from 'node:child_process';
import { expect, test } from 'vitest';
import { app, cleanEnv, cli } from '../../support/app.js';
import { endWithTest } from '../../support/child.js';
import { program } from '../programs.js';

const BUSY = `const { timer } = require('tickmark'); console.log('up');
  function spin() { for (const end = performance.now() + 3; performance.now() < end; ) Math.sqrt(Math.random()); }
  setInterval(() => timer.measure('zebra', () => (spin(), timer.measure('apple', spin))), 10);`;

async function openTop(skip) {
  const place = app({ 'main.cjs': BUSY });
  await place.start(['main.cjs'], {
    AKUKU: '1',
    AKUKU_CPU: '1',
    AKUKU_OUT: 'out',
    AKUKU_INTERVAL: '0.2',
  });
  const top = `sh -c 'echo $$ > pid; exec "${process.execPath}" "${cli}" top out --window 1'`;
  const command = `stty rows 24 cols 100; tty > tty; echo before; stty -g > was; ${top}; echo "status $?"; stty -g > is`;
  const child = spawn(program('script', skip), ['-qec', command, '/dev/null'], {
    cwd: place.dir,
    env: { ...cleanEnv, SHELL: '/bin/sh', TERM: 'xterm' },
  });
  const closed = endWithTest(child);
  const terminal = new xterm.Terminal({ cols: 100, rows: 24, allowProposedApi: true });
  let raw = '';
  child.stdout.on('data', (data) => ((raw += data), terminal.write(data)));
  const screen = () =>
    Array.from({ length: terminal.rows }, (_, i) =>
      terminal.buffer.active.getLine(i).translateToString(true),
    ).join('\n');
  const shows = (pattern) => expect.poll(screen, { timeout: 15_000 }).toMatch(pattern);
  await shows(/zebra +[1-9][^]*apple +[1-9][^]*main.cjs \d+: \d s ago\nq quit/);

  async function expectRestored(status) {
    await closed;
    await shows(new RegExp(`^before\n(.*\n)?status ${status}\\s*$`));
    expect(place.read('is')).toBe(place.read('was'));
    expect(raw.lastIndexOf('\x1b[?25h')).toBeGreaterThan(raw.lastIndexOf('\x1b[?25l'));
    expect(raw).not.toContain('\x1b[2J');
  }
  return {
    place,
    terminal,
    screen,
    shows,
    expectRestored,
    type: (keys) => child.stdin.write(keys),
  };
}

test('keys sort, filter, pause and switch, and it follows a resize', async ({ skip }) => {
  const { place, terminal, screen, shows, type, expectRestored } = await openTop(skip);
  type('sssss');
  await shows(/apple[^]*zebra[^]*sort: name/);
  type('/zeb\r');
  await shows(/^(?![^]*apple)[^]*zebra[^]*filter: zeb/);
  type('\x1b');
  await shows(/apple/);
  type('wv');
  await shows(/whole run of[^]*└─ app apple/);
  type('v');
  await shows(/function +of all work[^]*spin .*main.cjs:2/);
  type('p');
  await shows(/paused/);
  const still = screen();
  await new Promise((resolve) => setTimeout(resolve, 800));
  expect(screen()).toBe(still);
  terminal.resize(60, 8);
  place.exec('stty', ['-F', place.read('tty').trim(), 'rows', '8', 'cols', '60']);
  await shows(/^tickmark.*more\n(.*\n){6}q quit.*$/);
  type('q');
  await expectRestored(0);
});

test.for([
  ['SIGTERM', 143],
  ['Ctrl-C', 130],
])('it leaves the terminal as it was after %s', async ([how, status], { skip }) => {
  const { place, type, expectRestored } = await openTop(skip);
  if (how === 'Ctrl-C') type('\x03');
  else process.kill(Number(place.read('pid')), how);
  await expectRestored(status);
});
