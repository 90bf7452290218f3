import { expect, test } from 'vitest';
import { akuku, report, reset, Timer, timer, Tracker } from '../../src/on.js';
import { app, onWindows, run } from '../support/app.js';
import { freezeClock } from '../support/clock.js';

const rows = () => JSON.parse(report({ format: 'json' }));

test('a scope has one store, and a private instrument is in no report', () => {
  Tracker.create({ name: 'db' }).add('rows', 1);
  Timer.create({ name: 'db' }).add('rows', 2);
  akuku('db').counter('hits')(4);
  Tracker.create().add('secret', 1);
  expect(rows()).toMatchObject([
    { scope: 'db', name: 'rows', kind: 'value', cnt: 2, sum: 3 },
    { scope: 'db', name: 'hits', kind: 'count', sum: 4 },
  ]);
});

test('instruments, and spans under way, outlive a reset', () => {
  const clock = freezeClock();
  timer.time('gone')();
  const wrapped = timer.wrap('wrapped', () => clock.advance(2));
  const end = timer.time('open');
  wrapped();
  reset();
  timer.add('new', 9);
  wrapped();
  end();
  expect(rows().map(({ name, cnt, sum }) => [name, cnt, sum])).toEqual([
    ['open', 1, 4],
    ['wrapped', 1, 2],
    ['new', 1, 9],
  ]);
});

test('import, require and a reloaded copy share their figures', () => {
  const { stdout } = run(
    `import { createRequire } from 'node:module';
    import { timer, report } from 'tickmark';
    const require = createRequire(import.meta.url);
    timer.count('x');
    require('tickmark').timer.count('x');
    for (const file in require.cache) delete require.cache[file];
    require('tickmark').timer.count('x');
    console.log(report({ format: 'json' }), require('tickmark').timer === timer);`,
    { AKUKU: '1' },
  );
  expect(stdout).toMatch(/"sum": 3,[^]* false/);
});

test('scopes past the limit go to one row, with one warning', () => {
  const { stdout, stderr } = run(`
    import { Tracker, report } from 'tickmark/on';
    for (let i = 0; i < 10098; i++) Tracker.create({ name: 's' + i }).add('n' + i, 1);
    console.log(JSON.stringify(JSON.parse(report({ format: 'json' }))[0]));`);
  expect(JSON.parse(stdout)).toMatchObject({ scope: '(other)', name: '(other)', cnt: 100 });
  expect(stderr).toMatch(/^tickmark: more than 10,000 scopes.*\n$/);
});

const MANY_ROWS = `
  import { timer, dump } from 'tickmark/on';
  for (let i = 0; i < 9000; i++) timer.time('name ' + i)();
  timer.count('the end');
  console.log('ready');
  process.on('exit', dump);
  process.exit(3);`;

test('dump prints whole from an exit handler, into a pipe that is slow to drain', async () => {
  const { child, ended } = await app({ 'main.mjs': MANY_ROWS }).start(['main.mjs']);
  child.stdout.pause();
  setTimeout(() => child.stdout.resume(), 1000);
  const { stdout, status } = await ended;
  expect(stdout.match(/name \d+/g)).toHaveLength(9000);
  expect(stdout).toMatch(/the end +1\n\n~ estimated, within 1%\n$/);
  expect(stdout).not.toContain('\x1b');
  expect(status).toBe(3);
});

test.skipIf(onWindows)('dump is quiet when the pipe closes', async () => {
  const { child, ended } = await app({ 'main.mjs': MANY_ROWS }).start(['main.mjs']);
  child.stdout.destroy();
  expect(await ended).toMatchObject({ status: 3, stderr: '' });
});
