import { expect, test } from 'vitest';
import { Display } from '../../src/cli/top/display.js';
import { Watch } from '../../src/cli/top/watch.js';
import { renderText } from '../../src/format/table.js';
import { app } from '../support/app.js';
import { profileOfTimes } from '../profile/profiles.js';
import { shopProfile } from '../tree/profiles.js';

const times = (count, ms) => Array(count).fill(ms);

/** A directory with a window of 10 s. Times are in seconds. */
function watched() {
  const place = app({ 'out/README': '' });
  const watch = new Watch(place.path('out'), 10_000);
  return {
    place,
    write(pid, [start, end], spans, { unfinished = true, ...more } = {}) {
      const sources = [{ id: `s${pid}`, pid, thread: 0, title: 'app', unfinished }];
      const span = { start: start * 1000, end: end * 1000, duration: (end - start) * 1000 };
      place.write(
        `out/tickmark-${pid}.json`,
        JSON.stringify({ ...profileOfTimes(spans), ...span, sources, ...more }) + ' '.repeat(end),
      );
    },
    look(second, choice = {}) {
      watch.look(second * 1000);
      const display = new Display(watch, second * 1000);
      return renderText([...display.blocks(choice), ...display.ages(100)]);
    },
  };
}

test('the last minute of bad calls shows through an hour of good ones, and an idle name has no percentile', () => {
  const { write, look } = watched();
  const hour = { query: times(5000, 1), boot: [7] };
  write(1, [0, 100], hour);
  look(100);
  write(1, [0, 105], { ...hour, query: [...hour.query, ...times(10, 100)] });
  look(105);
  write(1, [0, 110], { ...hour, query: [...hour.query, ...times(50, 100)] });
  expect(look(112)).toMatchInlineSnapshot(`
    "tickmark: the last 10.0 s

    time       calls/s  share    mean       p50       p99  recently
    app query        5  50.0%  100 ms  ~99.5 ms  ~99.8 ms  ▃▃▃▃▅███████
    app boot         0              –         –         –

    ~ estimated, within 1%
    app 1: 2 s ago
    "
  `);
  expect(look(112, { whole: true })).toMatch(/whole run of 1m 50s[^]*query +45.91 .* ~1\.00 ms/);
  expect(look(130)).toMatch(/query +0 +– +– +–\n[^]*app 1: 20 s ago/);
});

test('sources that start, end, crash or reset give no negative or doubled figure', () => {
  const { write, look, place } = watched();
  for (const pid of [1, 2, 3, 4]) write(pid, [0, 100], { a: times(100, 1) });
  look(100);
  write(1, [0, 104], { a: times(101, 1) }, { unfinished: false });
  write(2, [103, 108], { a: times(10, 1) });
  write(3, [103, 108], { a: times(5, 1) }, { lifetime: profileOfTimes({ a: times(200, 1) }).rows });
  write(5, [102, 108], { a: times(1000, 1) });
  place.write('out/tickmark-6.json', '{');
  look(108);
  const text = look(108);
  expect(text).toMatch(/last 7.33 s[^]*app a +151.5 /); // 1,111 calls.
  expect(text).toMatch(/app 4: 8 s ago.*app 1: ended 4 s ago\nskipped tickmark-6.json/);
});

test('the tree and its functions subtract too', () => {
  const { write, look } = watched();
  write(1, [0, 100], { a: [1] }, { tree: shopProfile().tree });
  look(100);
  const { tree } = shopProfile(300);
  tree.nodes[2].calls += 3;
  tree.stacks[7] += 25;
  tree.nodes[1].busy += 25;
  write(1, [0, 110], { a: [1] }, { tree });
  expect(look(110, { view: 'tree' })).toMatch(/app query +3 +300 ms/);
  expect(look(110, { view: 'tree' })).not.toContain('job');
  expect(look(110, { view: 'functions' })).toMatch(/walk +≈100% +– +≈25.0 ms/);
});

test('--once prints the usual rows for one window, exactly, while the program drains its figures', async () => {
  const { start, tickmark } = app({
    'main.cjs': `const { snapshot, Timer } = require('tickmark'); let now = 0;
      const timer = Timer.create({ name: 'app', perf: { now: () => now } });
      const batch = (ms) => { for (let i = 0; i < 100; i++) timer.measure('a', () => (now += ms)); snapshot({ reset: true }); };
      batch(1);
      setTimeout(() => (console.log('up'), setInterval(batch, 20, 8)), 100);`,
  });
  await start(['main.cjs'], { AKUKU: '1', AKUKU_OUT: 'out', AKUKU_INTERVAL: '0.02' });
  const [row] = JSON.parse(
    tickmark(['top', '--once', '--window', '1', '-f', 'json'], { AKUKU_OUT: 'out' }).stdout,
  );
  expect([row.name, row.avg, row.cnt % 100, row.cnt > 0]).toEqual(['a', 8, 0, true]);
});

test('off a terminal it prints a table for each refresh, which says what to set', async () => {
  const { start, tickmark } = app();
  const { output } = await start([
    'node_modules/tickmark/dist/node/cli.cjs',
    'top',
    'out',
    '--window',
    '0.2',
  ]);
  await expect.poll(() => output.stdout, { timeout: 10_000 }).toMatch(/(AKUKU_OUT=out[^]*){3}/);
  expect(tickmark(['top'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('AKUKU_OUT'),
  });
});

test("what a thread's memory keeps is drawn from its start, whatever the window", () => {
  const { write, look } = watched();
  const readings = Array.from({ length: 12 }, (_, i) => [i * 9000, i, (i + 1) * 1e7, 1e6, 1]);
  const memory = [{ pid: 1, thread: 0, title: 'app', started: 1, readings }];
  write(1, [0, 100], { query: [1] }, { memory });
  expect(look(100)).toContain(
    'kept  in the heap ▂▂▃▃▄▅▅▆▆▇▇█ 120 MB; outside it ████████████ 1.00 MB',
  );
  expect(look(100, { view: 'findings' })).toContain(
    '1. What the heap keeps after collections rose',
  );
});

test('the first screen has the work of each process, its hottest function, and the open calls', () => {
  const { write, look } = watched();
  const place = { name: 'spin', file: 'app.js', line: 7 };
  const treeAt = (second, oldest) => ({
    ...{ outside: { total: 1000 * second, busy: 0 }, nodes: [] },
    ...{ functions: [place], stacks: [-1, -1, 0, 1000 * (second - 99)] },
    open: [{ scope: 'http', name: 'GET /a', count: 3, time: oldest, oldest, frames: [place] }],
  });
  write(1, [0, 100], {}, { tree: treeAt(100, 2000) });
  look(100);
  write(1, [0, 105], {}, { tree: treeAt(105, 7000) });
  expect(look(105)).toMatch(/app 1 +100% +spin +app.js:7\n[^]*http GET \/a +3 +7.00 s +app.js:7\n/);
  write(1, [0, 106], {}, { tree: treeAt(106, 8000), unfinished: false });
  expect(look(106)).not.toMatch(/spin|GET/);
});
