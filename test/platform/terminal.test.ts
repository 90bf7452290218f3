import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { app, cleanEnv, onWindows } from '../support/app.js';

/** The lines that a program prints into a pipe which is not read until it has said "full". */
async function throughSlowPipe(ending) {
  const { dir } = app({
    'main.cjs': `const { dump, timer } = require('tickmark/on');
      timer.count('visits');
      console.log(JSON.stringify('x'.repeat(2e6)));
      console.error('full');
      ${ending}`,
  });
  const child = spawn(process.execPath, ['main.cjs'], { cwd: dir, env: cleanEnv });
  await once(child.stderr, 'data');
  return (await text(child.stdout)).split('\n').map((line) => line.replace(/x{99,}/, 'x…'));
}

const REPORT = [
  expect.stringMatching(/^tickmark: /),
  '',
  'counter   total',
  'app',
  '  visits      1',
];

test("dump() waits its turn behind the application's output", async () => {
  const lines = await throughSlowPipe("dump(); console.log('after');");
  expect(lines).toEqual(['"x…"', ...REPORT, 'after', '']);
});

test
  .skipIf(onWindows)
  .each(['dump(); process.exit();', "process.on('exit', () => dump()); process.exit();"])(
  'it is whole, and on a line of its own, where the rest is cut off by %s',
  async (ending) => {
    expect(await throughSlowPipe(ending)).toEqual([
      expect.stringMatching(/^"x…"?$/),
      ...REPORT,
      '',
    ]);
  },
);
