import * as esbuild from 'esbuild';
import * as vite from 'vite';
import { describe, expect, test } from 'vitest';
import { app } from '../support/app.js';
import { spansInDevTools } from '../trace/devtools.js';
import { openPage, serve } from './chromium.js';

const ENTRIES = `
  export * as tickmark from 'tickmark';
  export * as bench from 'tickmark/bench';
  export * as histogram from 'tickmark/histogram';
  export * as profile from 'tickmark/profile';
  export * as prometheus from 'tickmark/prometheus';
  export * as otel from 'tickmark/otel';
  export * as trakr from 'tickmark/trakr';
  export * as exectimer from 'tickmark/exectimer';
  export { default as akuku } from 'tickmark/akuku';
  export { default as BlockTimer } from 'tickmark/block-timer';`;

const FILES = {
  'entries.js': ENTRIES,
  'job.js': `import { tickmark } from './entries.js';
    export function job() {
      const { akuku, BlockTimer, report, Tick, timer } = tickmark;
      for (let i = 0; i < 20000; i++) timer.time('span')(i);
      Tick.wrap('tick', () => {});
      akuku('db').start()();
      new BlockTimer({ name: 'blocks' }).start('block').stop('block');
      const counts = JSON.parse(report({ format: 'json' })).map(({ name, cnt }) => [name, cnt]);
      return { node: [typeof Buffer, typeof process], counts: Object.fromEntries(counts) };
    }`,
  'page.js': `import * as entries from './entries.js';
    import { job } from './job.js';
    Object.assign(globalThis, entries, { job });`,
  'gate.js': `globalThis.AKUKU = '1';`,
  'worker.js': `import './gate.js';
    import { job } from './job.js';
    postMessage(job());`,
  'index.html': '<!doctype html><script type="module" src="out/page.js"></script>',
};

/** Each bundles the page and the worker into out/, and returns its warnings. */
const BUNDLERS = {
  async esbuild(dir) {
    const entryPoints = ['page.js', 'worker.js'];
    const options = { absWorkingDir: dir, bundle: true, format: 'esm', outdir: 'out' };
    return (await esbuild.build({ ...options, entryPoints })).warnings;
  },
  async vite(root) {
    const warnings = [];
    const warn = (message) => warnings.push(message);
    const customLogger = { ...vite.createLogger('silent'), warn, warnOnce: warn };
    for (const name of ['page', 'worker']) {
      const rollupOptions = {
        input: `${root}/${name}.js`,
        output: { entryFileNames: '[name].js' },
      };
      const build = { outDir: 'out', emptyOutDir: false, rollupOptions };
      await vite.build({ root, configFile: false, logLevel: 'warn', customLogger, build });
    }
    return warnings;
  },
};

async function openApp(skip, { bundler = 'esbuild', init = 'globalThis.AKUKU = 1' } = {}) {
  const { dir } = app(FILES);
  expect(await BUNDLERS[bundler](dir)).toEqual([]);
  const opened = await openPage(skip);
  await opened.page.addInitScript(init);
  await opened.page.goto(await serve(dir));
  return opened;
}

describe.each(Object.keys(BUNDLERS))('bundled by %s', (bundler) => {
  test('the main job runs in a page and in a worker', async ({ skip }) => {
    const { page } = await openApp(skip, { bundler });
    const expected = {
      node: ['undefined', 'undefined'],
      counts: { span: 20_000, tick: 1, db: 1, block: 1 },
    };
    expect(await page.evaluate('job()')).toEqual(expected);
    const inWorker = `new Promise((resolve, reject) => Object.assign(
      new Worker('out/worker.js', { type: 'module' }),
      { onmessage: ({ data }) => resolve(data), onerror: ({ message }) => reject(message) },
    ))`;
    expect(await page.evaluate(inWorker)).toEqual(expected);
  });
});

test.for([
  ['', []],
  ['localStorage.AKUKU = "db"', ['db']],
  ['localStorage.AKUKU = "1"; globalThis.AKUKU = "off"', []],
])('the gate follows %j', async ([init, names], { skip }) => {
  const { page } = await openApp(skip, { init });
  expect(await page.evaluate('Object.keys(job().counts)')).toEqual(names);
});

test("our measures are in Chrome's own trace, and our own trace has the same spans", async ({
  skip,
}) => {
  const { browser, page } = await openApp(skip);
  await browser.startTracing(page, { categories: ['blink.user_timing'] });
  const ours = await page.evaluate(`(async () => {
    const { timer, TRACER } = tickmark;
    TRACER.enable();
    const wait = timer.wrap('wait', (ms) => new Promise((resolve) => setTimeout(resolve, ms)));
    await Promise.all([wait(30), wait(60)]);
    for (let i = 0; i < 5000; i++) timer.time('many')();
    return JSON.stringify(TRACER);
  })()`);
  const { traceEvents } = JSON.parse(await browser.stopTracing());

  const count = (events, name) => events.filter((event) => event.name === name).length;
  // A measure of no length is an instant, `n`.
  const measures = traceEvents.filter(({ ph }) => ph === 'b' || ph === 'n');
  for (const events of [measures, await spansInDevTools(JSON.parse(ours).traceEvents)])
    expect([count(events, 'wait'), count(events, 'many')]).toEqual([2, 5000]);
  expect([count(traceEvents, 'b|wait'), count(traceEvents, 'e|wait')]).toEqual([2, 2]);
  expect(app({ 'page.json': ours }).tickmark(['report', 'page.json']).stdout).toMatch(/wait +2 /);
});

test("the monitor sees long tasks and the page's measures, but not ours", async ({ skip }) => {
  const { page } = await openApp(skip);
  const { missing, rows } = await page.evaluate(`(async () => {
    const { monitor, report, timer, TRACER } = tickmark;
    const later = (fn) => new Promise((resolve) => setTimeout(() => resolve(fn()), 100));
    const health = monitor({ measures: true });
    TRACER.enable();
    await later(() => {
      performance.measure('theirs', { start: 1, duration: 7 });
      timer.measure('ours', () => { for (const end = Date.now() + 120; Date.now() < end; ); });
    });
    await later(health.stop);
    return { missing: health.missing, rows: JSON.parse(report({ format: 'json' })) };
  })()`);
  const runtime = new Map(rows.filter((it) => it.scope === 'runtime').map((it) => [it.name, it]));
  expect([...runtime.keys()].sort()).toEqual(['long task', 'theirs']);
  expect(runtime.get('long task').max).toBeGreaterThan(100);
  expect(missing).toContain('gc');
});

test('histograms, profiles, metrics and the benchmark runner work in a page', async ({ skip }) => {
  const { page } = await openApp(skip);
  const seen = await page.evaluate(`(async () => {
    job();
    const recorded = new histogram.Histogram(1, 1000);
    recorded.record(42, 3);
    const saved = profile.parse(JSON.stringify(tickmark.snapshot()));
    const runner = new bench.Bench({ time: 200 }).add('parse', () => JSON.parse('[1, 2]'));
    return [
      histogram.Histogram.decode(recorded.encode()).percentile(50),
      profile.render(saved, { filter: 'span' }).includes('20,000'),
      prometheus.metrics().includes('_count{scope="app",name="span"} 20000'),
      (await runner.run())[0].result.latency.mean > 0,
    ];
  })()`);
  expect(seen).toEqual([42, true, true, true]);
});

test('the tree nests what is synchronous, and says what a page lacks', async ({ skip }) => {
  const { page } = await openApp(skip);
  const seen = await page.evaluate(`(async () => {
    const { callTree, report, timer } = tickmark;
    const { missing } = callTree();
    timer.time('left open');
    timer.measure('inner', Date);
    await new Promise((resolve) => setTimeout(resolve));
    timer.measure('later', Date);
    const rows = JSON.parse(report({ view: 'tree', format: 'json' }));
    return [missing, rows.map(({ path }) => path.map((it) => it.name).join('>')).sort(), report().includes('cannot follow await')];
  })()`);
  expect(seen).toEqual([['busy', 'await'], ['later', 'left open', 'left open>inner'], true]);
});
