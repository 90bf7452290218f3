import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { Bench, formatNumber, mToNs } from '../../src/bench/index.js';
import { run } from '../support/app.js';
import { manualClock } from '../support/clock.js';

/** A bench on a clock that only its tasks move. `costs(ms)` is a task of exactly that length. */
function exactBench(options?) {
  const clock = manualClock();
  const bench = new Bench({ time: 64, now: clock.now, ...options });
  return { bench, clock, costs: (ms) => () => clock.advance(ms) };
}

const states = (bench) => bench.results.map(({ state }) => state);

describe('results', () => {
  test.each(['run', 'runSync'])('%s() measures exactly what the clock says', async (method) => {
    const { bench, costs } = exactBench();
    const [task] = await bench.add('task', costs(2))[method]();
    expect(task.runs).toBe(32);
    expect(task.result).toMatchObject({
      state: 'completed',
      aborted: false,
      period: 2,
      totalTime: 64,
      batchSize: 1,
      runtime: 'node',
      latency: { mean: 2, min: 2, max: 2, p50: 2, p99: 2, sd: 0, rme: 0, samplesCount: 32, df: 31 },
      throughput: { mean: 500, p50: 500, rme: 0 },
    });
  });

  test('the statistics are those of the samples', () => {
    const { bench, clock } = exactBench({ time: 0, iterations: 5, warmup: false });
    const lengths = [1, 2, 3, 4, 10];
    const options = { async: false, retainSamples: true };
    const [{ result }] = bench.add('task', () => clock.advance(lengths.pop()), options).runSync();
    expect(result.latency).toMatchObject({
      samples: [1, 2, 3, 4, 10],
      mean: 4,
      variance: 12.5,
      p50: 3,
      p75: 4,
      aad: 2.4,
      mad: 1,
      critical: 2.776,
    });
    expect(result.latency.moe).toBeCloseTo(2.776 * Math.sqrt(12.5 / 5), 12);
    expect(result.throughput.mean).toBe(250);
    expect(result.throughput.rme).toBe(result.latency.rme);
  });

  test('samples are kept only when asked for', () => {
    for (const retainSamples of [false, true]) {
      const { bench, costs } = exactBench({ retainSamples });
      const [{ result }] = bench.add('task', costs(8), {}).runSync();
      expect(result.latency.samples).toEqual(retainSamples ? Array(10).fill(8) : undefined);
    }
  });

  test('short calls are timed in batches, and the result says so', () => {
    const { bench, costs } = exactBench();
    const [{ result }] = bench.add('task', costs(2 ** -10)).runSync();
    expect(result.latency.mean).toBe(2 ** -10);
    expect(result.batchSize).toBeGreaterThan(200);
    expect(bench.table()[0].Remarks).toMatch(/^batches of \d+$/);
    expect(bench.report()).toContain('† percentiles are of batches');
  });

  test('one odd call does not turn long calls into batches', () => {
    const { bench, clock } = exactBench();
    let calls = 0;
    const [{ result }] = bench.add('task', () => clock.advance(++calls % 9 ? 1 : 0.01)).runSync();
    expect(result.batchSize).toBe(1);
  });

  test('the warm-up is left out', () => {
    const { bench, clock } = exactBench({ warmupTime: 0, warmupIterations: 3 });
    let calls = 0;
    bench.add('task', () => clock.advance(++calls <= 3 ? 50 : 1), { async: false });
    expect(bench.runSync()[0].result.latency.max).toBe(1);
  });

  test('table() has the columns of tinybench, or those of a converter', () => {
    const { bench, costs } = exactBench();
    bench.add('task', costs(2)).runSync();
    expect(bench.table()).toEqual([
      {
        'Task name': 'task',
        'Latency avg (ns)': '2000000 ± 0.00%',
        'Latency med (ns)': '2000000 ± 0.00',
        'Throughput avg (ops/s)': '500 ± 0.00%',
        'Throughput med (ops/s)': '500 ± 0',
        Samples: 32,
      },
    ]);
    const convert = ({ result }) => ({ ns: formatNumber(mToNs(result.latency.mean / 3e4)) });
    expect(bench.table(convert)).toEqual([{ ns: '66.67' }]);
  });

  test('a result has every field of the real tinybench', async () => {
    const peer = await import('tinybench');
    const options = { time: 5, warmupTime: 1 };
    const [ours, theirs] = [Bench, peer.Bench].map(
      (Runner) => new Runner(options).add('task', () => Math.random()).runSync()[0].result,
    );
    const missing = (from, of) => Object.keys(of).filter((key) => !(key in from));
    expect(missing(ours, theirs)).toEqual([]);
    expect(missing(ours.latency, theirs.latency)).toEqual([]);
  });
});

describe('tasks', () => {
  test('are added, found, removed and reset', () => {
    const { bench, costs } = exactBench({ name: 'mine' });
    bench.add('a', costs(1)).add('b', costs(1)).todo('later').remove('a').runSync();
    expect([bench.name, bench.getTask('a'), bench.getTask('b').runs]).toEqual([
      'mine',
      undefined,
      64,
    ]);
    expect(bench.todos.map(({ name }) => name)).toEqual(['later']);
    expect(bench.report()).toContain('later: to do');
    expect(() => bench.add('b', () => {})).toThrow('name must be new to this bench, but is "b"');
    bench.reset();
    expect(states(bench)).toEqual(['not-started']);
  });

  test('take turns', () => {
    const { bench, clock } = exactBench({ time: 3, iterations: 1, warmup: false });
    let order = '';
    for (const name of 'ab')
      bench.add(name, () => (clock.advance(1), (order += name)), { async: false });
    bench.runSync();
    expect(order).toBe('ababab');
  });

  test('can run alone, after a warm-up of their own', async () => {
    const { bench, costs } = exactBench();
    const task = bench.add('a', costs(4)).add('b', costs(1)).getTask('a');
    await task.warmup();
    expect((await task.run()).result.period).toBe(4);
    expect(states(bench)).toEqual(['completed', 'not-started']);
  });

  test('are not warmed up again after warmup()', async () => {
    const modes = [];
    const { bench, costs } = exactBench({ setup: (_, mode) => modes.push(mode) });
    await bench.add('task', costs(4)).warmup();
    await bench.run();
    expect(modes).toEqual(['warmup', 'run']);
  });

  test('that return a promise are waited for, unless `async` says otherwise', async () => {
    const { bench, clock } = exactBench();
    const twoSteps = () => (clock.advance(1), Promise.resolve().then(() => clock.advance(2)));
    bench.add('found out', twoSteps).add('declared', async () => twoSteps());
    expect((await bench.run()).map(({ result }) => result.period)).toEqual([3, 3]);
    bench.remove('found out').remove('declared').add('ignored', twoSteps, { async: false });
    expect(bench.runSync()[0].result.period).toBe(1);
  });

  test('that are asynchronous cannot run synchronously', () => {
    const [{ result }] = new Bench().add('task', async () => {}).runSync();
    expect(result.error.code).toBe('ERR_TICKMARK_ASYNC');
  });
});

describe('hooks', () => {
  test('run in order, in both phases, and are not timed', async () => {
    const log = [];
    const hook = (name) => async (first, second) => {
      log.push(`${name} ${second ?? first}`);
      clock.advance(100);
    };
    const counts = { time: 0, iterations: 2, warmupIterations: 1 };
    const { bench, clock, costs } = exactBench({
      ...counts,
      setup: hook('setup'),
      teardown: hook('teardown'),
    });
    const hooks = ['beforeAll', 'beforeEach', 'afterEach', 'afterAll'].map((it) => [it, hook(it)]);
    bench.add('task', costs(1), { ...Object.fromEntries(hooks), async: false });
    const [{ result }] = await bench.run();

    const each = ['beforeEach', 'afterEach'];
    const phase = (mode, middle) =>
      ['setup', 'beforeAll', ...middle, 'afterAll', 'teardown'].map((it) => `${it} ${mode}`);
    expect(log).toEqual([...phase('warmup', each), ...phase('run', [...each, ...each])]);
    expect([result.period, result.totalTime]).toEqual([1, 2]);
  });

  test('with state keep tasks apart, and the comparison says so', () => {
    let current;
    const { bench, clock } = exactBench({ setup: (task) => (current = task.name), throws: true });
    for (const name of 'ab') bench.add(name, () => (clock.advance(1), expect(current).toBe(name)));
    bench.runSync();
    expect(bench.report()).toContain('the tasks ran one after another');
  });

  test('clean up after an error', () => {
    const [teardown, afterAll] = [vi.fn(), vi.fn()];
    new Bench({ teardown }).add('task', () => JSON.parse('{'), { afterAll }).runSync();
    expect([teardown.mock.calls.length, afterAll.mock.calls.length]).toEqual([1, 1]);
  });
});

describe('errors', () => {
  const error = new Error('broken');
  const broken = () => {
    throw error;
  };

  test("become the task's result, and the others run on", async () => {
    const { bench, costs } = exactBench();
    const listener = vi.fn();
    bench.addEventListener('error', listener);
    await bench.add('bad', broken).add('good', costs(1)).run();
    expect(states(bench)).toEqual(['errored', 'completed']);
    expect(listener.mock.calls.map(([event]) => event.error)).toEqual([error]);
    expect(bench.table()[0].Error).toBe('broken');
    expect(bench.report()).toContain('bad: failed: broken');
  });

  test('reject the run with `throws`', async () => {
    await expect(new Bench({ throws: true }).add('bad', broken).run()).rejects.toBe(error);
  });

  test.each([
    [() => 5, 'the clock stands still'],
    [() => NaN, 'the clock gave no finite number'],
  ])('name a broken clock', (now, message) => {
    const [{ result }] = new Bench({ now }).add('task', () => {}).runSync();
    expect(result.error.message).toContain(message);
  });

  test('name a promise that takes too long', async () => {
    const bench = new Bench({ timeout: 50, throws: true }).add('task', () => new Promise(() => {}));
    await expect(bench.run()).rejects.toThrow('the promise never settled within 50.0 ms');
  });

  test('take the place of a silent exit', () => {
    const { stdout } = run(`import { Bench } from 'tickmark/bench';
      const [task] = await new Bench().add('task', () => new Promise(() => {})).run();
      console.log(task.result.error.code);`);
    expect(stdout).toBe('ERR_TICKMARK_STALLED\n');
  });

  test.each([
    [{ time: -1 }, 'time must be'],
    [{ iterations: 1.5 }, 'iterations must be'],
    [{ concurrency: 'all' }, 'concurrency must be'],
    [{ timestampProvider: 'sundial' }, 'timestampProvider must be one of'],
    [{ timestampProvider: 'auto', now: Date.now }, 'now must be left out'],
    [{ signal: {} }, 'signal.addEventListener must be'],
  ])('name a wrong option: %j', (options, message) => {
    expect(() => new Bench(options)).toThrow(message);
  });
});

test('events reach the bench and the task', async () => {
  const { bench, costs } = exactBench();
  const log = [];
  const listen = (target, label) => {
    for (const type of ['add', 'remove', 'reset', 'warmup', 'start', 'cycle', 'complete'])
      target.addEventListener(type, ({ task }) => log.push(`${label} ${type} ${task?.name ?? ''}`));
  };
  listen(bench, 'bench');
  listen(bench.add('a', costs(4)).getTask('a'), 'task');
  await bench.run();
  bench.reset();
  bench.remove('a');
  expect(log.map((line) => line.trim()).join(', ')).toBe(
    'bench add a, bench warmup, task warmup a, bench start, task start a, task cycle a, ' +
      'bench cycle a, task complete a, bench complete, task reset a, bench reset, bench remove a',
  );
});

describe('a signal', () => {
  test('of the bench stops every task before it starts', async () => {
    const [controller, fn] = [new AbortController(), vi.fn()];
    const bench = new Bench({ signal: controller.signal }).add('a', fn).add('b', fn);
    controller.abort();
    await bench.run();
    expect(bench.results).toMatchObject(Array(2).fill({ state: 'aborted', aborted: true }));
    expect(fn).not.toHaveBeenCalled();
  });

  test('of a task stops it alone, and is announced once', async () => {
    const [controller, listener] = [new AbortController(), vi.fn()];
    const { bench, costs } = exactBench();
    bench.add('a', costs(1), { signal: controller.signal }).add('b', costs(1));
    for (const target of [bench, bench.getTask('a')]) target.addEventListener('abort', listener);
    controller.abort();
    await bench.run();
    expect(states(bench)).toEqual(['aborted', 'completed']);
    expect(listener).toHaveBeenCalledTimes(2);
  });

  test('from a timer reaches a synchronous task, which keeps its figures', async () => {
    const signal = AbortSignal.timeout(100);
    const bench = new Bench({ time: 1e9, warmup: false }).add('task', Math.random, { signal });
    const [{ result }] = await bench.run();
    expect(result).toMatchObject({ state: 'aborted-with-statistics', aborted: true });
    expect(result.latency.mean).toBeGreaterThan(0);
  });
});

test.each([
  [null, Infinity, 1],
  ['task', 3, 3],
  ['bench', 2, 2],
  ['bench', Infinity, 4],
])('concurrency %s with a threshold of %d runs %d at once', async (mode, threshold, expected) => {
  const bench = new Bench({ time: 0, iterations: 6, warmup: false });
  Object.assign(bench, { concurrency: mode, threshold });
  let [running, most] = [0, 0];
  for (const name of 'abcd') {
    bench.add(name, async () => {
      most = Math.max(most, ++running);
      await sleep(2);
      running--;
    });
  }
  expect((await bench.run()).map(({ runs }) => runs)).toEqual([6, 6, 6, 6]);
  expect(most).toBe(expected);
});

describe('clocks', () => {
  test('a provider is read through its toMs', () => {
    let ticks = 0n;
    const timestampProvider = { name: 'ticks', fn: () => ticks, toMs: (it) => Number(it) / 4 };
    const bench = new Bench({ time: 10, timestampProvider }).add('task', () => (ticks += 6n));
    expect(bench.runSync()[0].result).toMatchObject({
      period: 1.5,
      timestampProviderName: 'ticks',
    });
  });

  test.each([
    [`{ timestampProvider: 'auto' }`, 'hrtimeNow', 10],
    [`{ timestampProvider: 'hrtimeNow' }`, 'hrtimeNow', 10],
    [`{ timestampProvider: 'performanceNow' }`, 'performanceNow', 20],
    [`{ now: Date.now }`, 'custom', 30],
  ])('%s reads %s, and counts in milliseconds', (options, name, period) => {
    // Each clock goes at a speed of its own, so the period tells which one was read.
    const { stdout } = run(`let calls = 0;
      process.hrtime.bigint = () => BigInt(calls) * 10_000_000n;
      performance.now = () => calls * 20;
      Date.now = () => calls * 30;
      const { Bench } = await import('tickmark/bench');
      const bench = new Bench({ time: 0, iterations: 3, ...${options} });
      const [{ result }] = await bench.add('task', async () => calls++).run();
      console.log(result.timestampProviderName, String(result.period));`);
    expect(stdout).toBe(`${name} ${period}\n`);
  });
});

test('where code cannot be compiled, the tasks share a loop, and the comparison says so', () => {
  const { stdout } = run(
    `import { Bench } from 'tickmark/bench';
    let time = 0;
    const bench = new Bench({ time: 50, now: () => time });
    await bench.add('sync', () => (time += 1)).add('async', async () => (time += 2)).run();
    console.log(bench.results.map((it) => it.period).join(), bench.report());`,
    {},
    ['--disallow-code-generation-from-strings'],
  );
  expect(stdout).toMatch(/^1,2 .*the tasks share one loop/s);
});

test('work that is optimised away is named, and real work is not', () => {
  const { stdout } = run(`import { Bench } from 'tickmark/bench';
    const bench = new Bench({ time: 200 });
    bench.add('dead', () => { 1 + 1; }).add('real', () => JSON.parse('[1, 2, 3]')).runSync();
    console.log(bench.results.map((it) => it.empty).join(), bench.report());`);
  expect(stdout).toMatch(/^true,false .*dead: cannot be told from an empty function/s);
});
