import { expect, test } from 'vitest';
import { rowsOf } from '../profile/profiles.js';
import { app, cli, onWindows } from '../support/app.js';
import { spansInDevTools } from '../trace/devtools.js';

const node = process.execPath;

const FAMILY = `
  const { Worker, isMainThread } = require('worker_threads');
  const { timer } = require('tickmark');
  for (let i = 0; i < 100; i++) timer.time('work')();
  timer.count('threads');
  if (isMainThread && !process.argv[2]) {
    for (const _ of [1, 2]) new Worker(__filename), require('child_process').fork(__filename, ['child']);
    console.log(require('fs').readFileSync(0, 'utf8').toUpperCase());
    process.exitCode = 5;
  }`;

test('it gathers every worker and child, and passes on stdio and the exit code', async () => {
  const program = app({ 'main.cjs': FAMILY });
  const flags = ['--out', 'all.json', '--trace', 'trace.json', '--html', 'page.html'];
  const { status, stdout, stderr } = program.tickmark(
    ['run', ...flags, '--', node, 'main.cjs'],
    {},
    'hello',
  );
  expect([status, stdout]).toEqual([5, 'HELLO\n']);
  expect(stderr).toMatch(/work +500 [^]*threads +5\n[^]*merged from 5 profiles of 3 processes\n$/);
  expect(program.list()).toEqual(['all.json', 'main.cjs', 'page.html', 'trace.json']);

  const spans = await spansInDevTools(program.json('trace.json').traceEvents);
  expect([spans.length, new Set(spans.map(({ pid, tid }) => `${pid} ${tid}`)).size]).toEqual([
    500, 5,
  ]);
  const totals = [
    { name: 'work', cnt: 500 },
    { name: 'threads', sum: 5 },
  ];
  expect(rowsOf(program.json('all.json'))).toMatchObject(totals);
  expect(JSON.parse(program.tickmark(['report', 'trace.json', '-f', 'json']).stdout)).toMatchObject(
    totals,
  );
});

test('arguments reach the program as they are', () => {
  const args = ['$(echo no); `x`', '--help', '*'];
  const { stdout } = app().tickmark([
    'run',
    '--',
    node,
    '-p',
    'JSON.stringify(process.argv.slice(1))',
    '--',
    ...args,
  ]);
  expect(JSON.parse(stdout)).toEqual(args);
});

test.skipIf(onWindows).each(['SIGINT', 'SIGTERM'])(
  'it passes on %s, reports, and ends by it',
  async (signal) => {
    const program = app({
      'main.cjs': `require('tickmark').timer.count('work'); setInterval(() => {}, 1000); console.log('ready');`,
    });
    const { child, ended } = await program.start([cli, 'run', '--', node, 'main.cjs']);
    child.kill(signal);
    expect(await ended).toMatchObject({ signal, stderr: expect.stringMatching(/work +1/) });
  },
);

test('it says that a terminated worker may have recorded more', () => {
  const program = app({
    'main.cjs': `const { Worker, isMainThread, parentPort } = require('worker_threads');
      require('tickmark').timer.count('work');
      if (isMainThread) new Worker(__filename).on('message', function () { this.terminate(); });
      else parentPort.on('message', () => {}).postMessage('');`,
  });
  expect(program.tickmark(['run', '--', node, 'main.cjs']).stderr).toContain(
    '1 thread left no final profile',
  );
});

test.each([
  ['0', 'Does the program import tickmark'],
  ["require('tickmark').Timer.create().time('x')()", 'without a name is private'],
])('if nothing was recorded, it says why', (code, reason) => {
  const { status, stderr } = app().tickmark(['run', '--', node, '-e', code]);
  expect([status, stderr]).toEqual([0, expect.stringContaining(reason)]);
});

test.skipIf(onWindows)('it says so if the program was killed before it could save', () => {
  const code = "require('tickmark').timer.count('x'); process.kill(process.pid, 'SIGKILL')";
  expect(app().tickmark(['run', '--', node, '-e', code]).stderr).toContain(
    '1 thread loaded tickmark, but was ended by SIGKILL before saving',
  );
});

test.skipIf(onWindows)(
  'it waits for a process that is still saving when its launcher is gone',
  async () => {
    const program = app({
      'main.cjs': `require('tickmark').timer.count('work'); setInterval(() => {}, 1000);
      process.on('SIGTERM', () => setTimeout(process.exit, 100)); console.log(process.pid);`,
    });
    const { child, ended, output } = await program.start([
      cli,
      'run',
      '--',
      'sh',
      '-c',
      `"${node}" main.cjs; true`,
    ]);
    child.kill('SIGTERM');
    process.kill(parseInt(output.stdout), 'SIGTERM');
    expect((await ended).stderr).toMatch(/work +1\n/);
  },
);

test('a file that cannot be written is refused before the program runs', () => {
  const { status, stdout, stderr } = app().tickmark([
    'run',
    '-o',
    'no/such.json',
    '--',
    node,
    '-p',
    '1',
  ]);
  expect([status, stdout, stderr]).toEqual([
    2,
    '',
    expect.stringContaining('cannot write the profile to no/such.json'),
  ]);
});

test("Vitest's variables, when inherited, hide no missing thread", () => {
  const program = app({
    'main.cjs': `const { Worker, isMainThread, parentPort } = require('worker_threads');
      require('tickmark').timer.count('work');
      if (isMainThread) new Worker(__filename).on('message', function () { this.terminate(); });
      else parentPort.on('message', () => {}).postMessage('');`,
  });
  const env = { VITEST: 'true', VITEST_POOL_ID: '1' };
  expect(program.tickmark(['run', '--', node, 'main.cjs'], env).stderr).toContain('1 thread left');
});

test.skipIf(onWindows)('a main thread that is killed is missed, beside a worker that saved', () => {
  const program = app({
    'main.cjs': `const { Worker, isMainThread } = require('worker_threads');
      require('tickmark').timer.count('work');
      if (isMainThread) new Worker(__filename).on('exit', () => process.kill(process.pid, 'SIGKILL'));`,
  });
  expect(program.tickmark(['run', '--', node, 'main.cjs']).stderr).toContain('1 thread left');
});

test("a spoilt profile costs neither the others nor the program's exit code", () => {
  const code = `require('tickmark').timer.count('work'); process.exitCode = 7;
    fs.writeFileSync(process.env.AKUKU_OUT + '/tickmark-1.json', '');`;
  const { status, stderr } = app().tickmark(['run', '--', node, '-e', code]);
  expect([status, stderr]).toEqual([7, expect.stringMatching(/work +1[^]*unreadable: empty/)]);
});

test("the program's preloads stay as they are written, and ours is there once, also under a run of a run", () => {
  const program = app({ 'a.cjs': 'globalThis.a = (globalThis.a ?? 0) + 1;' });
  const show = [node, '-p', '[a, process.env.NODE_OPTIONS].join()'];
  const env = { NODE_OPTIONS: '-r ./a.cjs --no-warnings' };
  for (const inner of [[], [node, cli, 'run', '--tree', '--']])
    expect(program.tickmark(['run', '--tree', '--', ...inner, ...show], env).stdout).toMatch(
      /^1,-r \.\/a\.cjs --no-warnings --require "[^"]+preload\.cjs"\n$/,
    );
});

test.each([
  [
    'while it is still to save',
    `fs.rmSync(out, { recursive: true })`,
    /work +1\n[^]*AKUKU_OUT was removed/,
  ],
  [
    'after its last save',
    `child_process.spawnSync(process.execPath, ['-e', 'require("tickmark").timer.count("x")']); fs.rmSync(out, { recursive: true })`,
    /^tickmark: nothing was recorded: .*live was removed during the run/,
  ],
])("the exit code stays the program's if it removes AKUKU_OUT %s", (when, removal, message) => {
  const load = when.includes('still') ? "require('tickmark').timer.count('work');" : '';
  const code = `${load} const out = process.env.AKUKU_OUT; ${removal}; process.exitCode = 7;`;
  const { status, stderr } = app().tickmark(['run', '--', node, '-e', code], { AKUKU_OUT: 'live' });
  expect([status, stderr]).toEqual([7, expect.stringMatching(message)]);
});

test('if the result cannot be written, it names the directory that has the profiles', () => {
  const program = app({ 'results/README': '' });
  const code = `require('tickmark').timer.count('work'); fs.rmSync('results', { recursive: true });`;
  const { status, stderr } = program.tickmark(
    ['run', '-o', 'results/p.json', '--', node, '-e', code],
    {
      AKUKU_OUT: 'live',
    },
  );
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining(`is kept in ${program.path('live')}\n`),
  ]);
});

test('a program that may not read the preload runs without it, and the flags that it lacks are named', () => {
  const program = app({ 'main.cjs': 'console.log(1)' });
  const flag = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const run = (...more) =>
    program.tickmark([
      'run',
      '--monitor',
      '--',
      node,
      flag,
      `--allow-fs-read=${program.dir}`,
      ...more,
      'main.cjs',
    ]);
  const { status, stdout, stderr } = run();
  expect([status, stdout]).toEqual([0, '1\n']);
  expect(run(...stderr.match(/--allow-fs-\S+/g)).stderr).toMatch(/cpu/i);
});

test('an argument of code that came by -e is not taken for the name of the program', () => {
  const program = app();
  const code = `require('tickmark').timer.time('work')()`;
  program.tickmark([
    'run',
    '--all',
    '-o',
    'p.json',
    '--trace',
    't.json',
    '--',
    node,
    '-e',
    code,
    'secret',
  ]);
  expect(program.json('p.json').sources).toHaveLength(1);
  expect(program.read('p.json') + program.read('t.json')).not.toContain('secret');
});

test('it keeps the profiles in AKUKU_OUT, where top can see them, and reports on its own alone', () => {
  const program = app({ 'main.cjs': `require('tickmark').timer.count('work');` });
  const run = () => program.tickmark(['run', '--', node, 'main.cjs'], { AKUKU_OUT: 'live' }).stderr;
  expect([run(), run()]).toEqual(Array(2).fill(expect.stringMatching(/work +1\n/)));
  expect(program.tickmark(['report', 'live']).stdout).toMatch(/work +2\n/);
});

test('it says that a worker with a tiny heap is left out', () => {
  const code = `new worker_threads.Worker('', { eval: true, resourceLimits: { maxOldGenerationSizeMb: 8 } })`;
  const { stderr } = app().tickmark(['run', '--monitor', '--', node, '-e', code]);
  expect(stderr).toContain('workers that are limited to less than 16 MB are left out');
});

test('a run --http that recorded nothing does not advise --http', () => {
  const { stderr } = app().tickmark(['run', '--http', '--', node, '-e', '0']);
  expect([stderr.includes('sent no request'), stderr.includes('--http')]).toEqual([true, false]);
});

test('a long report with findings is cut to a screen, and names a profile with the rest', () => {
  const place = app({
    'main.cjs': `const { timer } = require('tickmark');
      for (let i = 0; i < 80; i++) timer.measure('step ' + i, () => { for (const end = Date.now() + 2; Date.now() < end; ); });`,
  });
  const { stderr } = place.tickmark(['run', '--all', '--', 'node', 'main.cjs'], {
    TMPDIR: place.dir,
  });
  expect(stderr.split('\n').length).toBeLessThanOrEqual(50);
  const [, path] = /^The rest: tickmark report (\S+)/m.exec(stderr);
  expect(place.tickmark(['report', path, '--view', 'flat']).stdout.match(/step \d+/g)).toHaveLength(
    80,
  );
});
