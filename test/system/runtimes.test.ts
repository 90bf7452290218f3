import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { app, cli, root } from '../support/app.js';
import { spansInDevTools } from '../trace/devtools.js';
import { shopProfile } from '../tree/profiles.js';
import { program } from './programs.js';

const JOB = `import { akuku, BlockTimer, dump, Tick, timer } from 'tickmark';
  for (let i = 0; i < 20000; i++) timer.time('span')(i);
  await Tick.wrap('tick', () => new Promise((resolve) => setTimeout(resolve, 5)));
  akuku('db').start()();
  new BlockTimer({ name: 'blocks' }).start('block').stop('block');
  dump({ format: 'json' });`;
const COUNTS = { span: 20_000, tick: 1, db: 1, block: 1 };

const countsOf = (json) => Object.fromEntries(JSON.parse(json).map((it) => [it.name, it.cnt]));

/** Runs `source` beside a copy of the package: Deno would need leave to follow a link. */
function runOn([name, ...flags], skip, source, env) {
  const project = app({ 'main.mjs': source, 'package.json': '{}' });
  rmSync(project.path('node_modules/tickmark'));
  const copy = (from, to) => cpSync(join(root, from), project.path(to), { recursive: true });
  for (const part of ['package.json', 'dist']) copy(part, `node_modules/tickmark/${part}`);
  for (const name of ['chardet', 'pako']) copy(`node_modules/${name}`, `node_modules/${name}`);
  const quiet = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
  const outcome = project.exec(program(name, skip), [...flags, 'main.mjs'], { ...quiet, ...env });
  return { ...project, ...outcome };
}

describe.each([[['bun']], [['deno', 'run', '--allow-all']], [['node']]])('on %j', (command) => {
  test('the main job reports, and saves a trace and a profile', async ({ skip }) => {
    const env = { AKUKU: '1', AKUKU_TRACE: 'trace.json', AKUKU_OUT: 'out' };
    const { stdout, stderr, status, json, tickmark } = runOn(command, skip, JOB, env);
    expect([status, stderr]).toEqual([0, '']);
    expect(countsOf(stdout)).toEqual(COUNTS);
    expect(countsOf(tickmark(['report', 'out', '-f', 'json']).stdout)).toEqual(COUNTS);
    expect(await spansInDevTools(json('trace.json').traceEvents)).toHaveLength(20_003);
  });

  test('the tree follows await, and says what it lacks', ({ skip }) => {
    const source = `import { callTree, report, timer } from 'tickmark';
      const { missing } = callTree({ cpu: true });
      const sleep = () => new Promise((resolve) => setTimeout(resolve, 2));
      const task = (name) => timer.measure(name, async () => (await sleep(), timer.measure(name + 1, sleep)));
      await Promise.all(['a', 'b'].map(task));
      timer.measure('c', Date);
      const rows = JSON.parse(report({ view: 'tree', format: 'json' }));
      console.log(...rows.map(({ path }) => path.map((it) => it.name).join('>')).sort(), 'busy' in rows[0] ? 'busy' : '-', missing.join());`;
    const lacks = command[0] === 'node' ? 'busy ' : '- cpu,busy';
    const { stdout, stderr } = runOn(command, skip, source, { AKUKU: '1' });
    expect([stdout, stderr]).toEqual([`a a>a1 b b>b1 c ${lacks}\n`, '']);
  });

  test('off, it prints nothing', ({ skip }) => {
    expect(runOn(command, skip, JOB)).toMatchObject({ status: 0, stdout: '', stderr: '' });
  });

  test('the other entries work, and the monitor leaves our measures out', ({ skip }) => {
    const source = `import { monitor, report, timer, TRACER } from 'tickmark';
      import { Bench } from 'tickmark/bench';
      import { Histogram } from 'tickmark/histogram';
      const health = monitor({ measures: true });
      TRACER.enable();
      timer.time('ours')();
      performance.measure('theirs', { start: 1, duration: 7 });
      const bench = new Bench({ time: 60, timestampProvider: 'auto' }).add('task', Math.random);
      const [{ result }] = await bench.run();
      health.stop();
      const histogram = new Histogram(1, 100);
      histogram.record(42);
      const names = JSON.parse(report({ format: 'json' })).map((it) => it.scope + '/' + it.name);
      console.log(JSON.stringify({ names, result, max: Histogram.decode(histogram.encode()).max() }));`;
    const { names, result, max } = JSON.parse(runOn(command, skip, source, { AKUKU: '1' }).stdout);
    expect(names).toEqual(expect.arrayContaining(['runtime/theirs', 'runtime/cpu: user']));
    expect(names.filter((name) => name.endsWith('ours'))).toEqual(['app/ours']);
    expect([result.state, result.runtime, max]).toEqual(['completed', command[0], 42]);
  });
});

describe('on Deno without permissions', () => {
  const env = { AKUKU: '1' };

  test('the gate stays off, quietly', ({ skip }) => {
    const outcome = runOn(['deno', 'run'], skip, JOB, env);
    expect(outcome).toMatchObject({ status: 0, stdout: '', stderr: '' });
  });

  test.for([
    [['--allow-env=AKUKU'], JOB],
    [[], JOB.replace("'tickmark'", "'tickmark/on'")],
  ])('it records with the flags %j, or from tickmark/on', ([flags, source], { skip }) => {
    const { stdout, stderr } = runOn(['deno', 'run', ...flags], skip, source, env);
    expect(stderr).toBe('');
    expect(countsOf(stdout)).toEqual(COUNTS);
  });
});

test('the newest Node, whose young generation is large, refuses a profile that its old one cannot hold', ({
  skip,
}) => {
  const profile = shopProfile();
  const [, leaf] = profile.tree.nodes;
  for (let i = 0; i < 50_000; i++) profile.tree.nodes.push({ ...leaf, name: `span ${i}` });
  const place = app({ 'p.json': JSON.stringify(profile) });
  const command = ['--max-old-space-size=64', cli, 'report', 'p.json', '-f', 'html'];
  const { status, stderr } = place.exec(program('node', skip), command);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^tickmark: p.json: it needs about/)]);
});
