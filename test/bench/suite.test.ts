import { describe, expect, test, vi } from 'vitest';
import { Suite, V8NeverOptimizePlugin } from '../../src/bench/index.js';
import { run } from '../support/app.js';
import { freezeClock } from '../support/clock.js';

const quiet = (options?) => new Suite({ reporter: false, ...options });

test('the reporter gets each benchmark and its result', async () => {
  const clock = freezeClock();
  const reporter = vi.fn();
  const results = await new Suite({ reporter })
    .add('sync', () => clock.advance(5))
    .add('async', { minTime: 0.1, maxTime: 0.1 }, async () => clock.advance(2))
    .run();
  expect(results).toMatchObject([
    { name: 'sync', opsSec: 200, iterations: 85, histogram: { min: 5e6, max: 5e6, cv: 0 } },
    { name: 'async', opsSec: 500, iterations: 50 },
  ]);
  expect(reporter.mock.calls).toMatchObject([
    [{ name: 'sync', minTime: 0.05, maxTime: 0.5 }, results[0]],
    [{ name: 'async' }, results[1]],
  ]);
  expect(results[1].histogram.percentile(75)).toBe(2e6);
  expect(`${results[1].histogram}`).toBe('min 2.00 ms, p50 2.00 ms, p99 2.00 ms, max 2.00 ms');
});

test('an option without effect is named, once', () => {
  const { stderr } = run(`import { Bench, Suite } from 'tickmark/bench';
    for (const useWorkers of [false, true, true]) new Suite({ useWorkers }).add('a', { minSample: 1 }, () => {});
    new Bench({ tiem: 1 }).add('a', () => {}, { beforeEvery() {} });`);
  expect(stderr.match(/(?<=does not support the option )\w+/g)).toEqual([
    'minSample',
    'useWorkers',
    'tiem',
    'beforeEvery',
  ]);
});

test('wrong times are named', () => {
  expect(() => quiet().add('a', { minTime: 2, maxTime: 1 }, () => {})).toThrow('maxTime must be');
});

describe('a managed timer', () => {
  test('times only what lies between start and end', async () => {
    const clock = freezeClock();
    const counts = [];
    const [once, counted] = await quiet()
      .add('once', (timer) => {
        clock.advance(7);
        timer.start();
        clock.advance(2);
        timer.end();
      })
      .add('counted', async (timer) => {
        clock.advance(7);
        timer.start();
        for (let i = 0; i < timer.count; i++) clock.advance(2 ** -6);
        timer.end(timer.count);
        counts.push(timer.count);
      })
      .run();
    expect([once.opsSec, counted.opsSec]).toEqual([500, 64_000]);
    expect(counts.at(-1)).toBeGreaterThan(10);
  });

  test.each([
    [(timer) => timer.count, 'timer.start() and timer.end(count)'],
    [(timer) => timer.start(), 'timer.end(count)'],
    [(timer) => timer.end(), 'timer.start() before timer.end(count)'],
  ])('must be started and ended', async (fn, missing) => {
    await expect(quiet().add('task', fn).run()).rejects.toMatchObject({
      code: 'ERR_BENCHMARK_MISSING_OPERATION',
      message: `a benchmark that takes a timer must call ${missing}`,
    });
  });

  test('needs a count of at least one', async () => {
    const suite = quiet().add('task', (timer) => (timer.start(), timer.end(0)));
    await expect(suite.run()).rejects.toThrow('count must be');
  });
});

describe('plugins', () => {
  test('add code around the clock and around each call, and report', async () => {
    const clock = freezeClock();
    const batches = [];
    const plugin = {
      isSupported: () => true,
      beforeClockTemplate: ({ awaitOrEmpty, bench, context }) => [
        `${awaitOrEmpty}${bench}.fn(); let seen = 0; const see = () => seen++; ${context}.name = ${bench}.name;`,
        'see',
      ],
      afterClockTemplate: ({ context }) => [`${context}.seen = seen; // the end`],
      onCompleteBenchmark: (batch) => batches.push(batch),
      getResult: () => 'fine',
      toString: () => 'Mine',
    };
    const [result] = await quiet({ plugins: [plugin] })
      .add('task', async () => clock.advance(4))
      .run();
    expect(result).toMatchObject({ opsSec: 250, plugins: [{ name: 'Mine', result: 'fine' }] });
    expect(batches.at(-1)).toEqual([4e6, 1, { name: 'task', seen: 1 }]);
  });

  test('that are not supported are refused', () => {
    expect(() => new Suite({ plugins: [new V8NeverOptimizePlugin()] })).toThrow(
      'the plugin V8NeverOptimizePlugin is not supported here',
    );
  });

  test('the never-optimise plugin is the default where V8 allows it', () => {
    const source = `import { Suite } from 'tickmark/bench';
      await new Suite().add('parse', { maxTime: 0.05 }, () => JSON.parse('1')).run();`;
    const printed = (flags) => run(source, {}, flags).stdout;
    expect(printed(['--allow-natives-syntax'])).toMatch(/\nparse .*v8-never-optimize=true/s);
    expect(printed([])).toMatch(/\nparse (?!.*never-optimize)/s);
  });

  test("may use V8's natives on the function", () => {
    const { stdout } = run(
      `import { Suite } from 'tickmark/bench';
      const plugin = {
        isSupported: () => true,
        beforeClockTemplate: ({ bench }) => [
          \`%PrepareFunctionForOptimization(\${bench}.fn); %OptimizeFunctionOnNextCall(\${bench}.fn); \${bench}.fn();\`,
        ],
      };
      const suite = new Suite({ plugins: [plugin], reporter: null });
      const [{ opsSec }] = await suite.add('task', { maxTime: 0.05 }, () => Math.random()).run();
      console.log(opsSec > 0);`,
      {},
      ['--allow-natives-syntax'],
    );
    expect(stdout).toBe('true\n');
  });
});
