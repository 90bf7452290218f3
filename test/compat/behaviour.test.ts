// The originals, from npm, beside our entries. docs/migrating.md and docs/bench.md list what differs.

import { expect, test } from 'vitest';
import { app } from '../support/app.js';
import { expectLike } from './peers.js';

test('trakr', () => {
  const { sharedBuffer } = expectLike('trakr', {
    subclass({ Stats }) {
      class Mine extends Stats {
        static range = (values) => this.max(values) - this.min(values);
      }
      return [Mine.range([3, 1, 7]), new Mine() instanceof Stats];
    },
    sharedBuffer({ Tracker }) {
      const buf = Buffer.alloc(90);
      const trackers = [1, 100].map((scale) => {
        const tracker = Tracker.create({ buf });
        for (const n of [1, 2, 3]) tracker.add('x', n * scale);
        tracker.stats();
        return tracker;
      });
      return trackers.map((it) => it.stats().get('x').sum);
    },
    traceEvents({ Tracer }) {
      const log = [];
      const createTracing = ({ categories }) => ({
        enabled: false,
        enable() {
          this.enabled = log.push(categories) > 0;
        },
        disable() {
          this.enabled = log.push('disabled') < 0;
        },
      });
      const tracer = new Tracer({ createTracing });
      for (const categories of [undefined, ['v8']]) {
        tracer.enable(categories);
        log.push(tracer.enabled);
        tracer.disable();
      }
      return log;
    },
  });
  expect(sharedBuffer).toEqual([6, 600]);
});

test('exectimer', () => {
  const { deleted } = expectLike('exectimer', {
    plainObject({ Tick, timers }) {
      Tick.wrap('own', (done) => done());
      // eslint-disable-next-line no-prototype-builtins
      const has = (name) => timers.hasOwnProperty(name);
      return [has('own'), has('other'), String(timers), Object.keys(timers)];
    },
    thunks({ Tick }) {
      return new Promise((resolve) =>
        Tick.wrap(function* thunks() {
          resolve([yield (done) => done(null, 1, 2), yield (done) => done(null, 1)]);
        }),
      );
    },
    deleted({ Tick, timers }) {
      for (const name of 'xyxx') Tick.wrap(name, (done) => done());
      const before = timers.x;
      delete timers.x;
      Tick.wrap('x', (done) => done());
      return [before.count(), timers.x.count(), timers.y.count()];
    },
  });
  expect(deleted).toEqual([3, 1, 1]);
});

test('block-timer', () => {
  expectLike('block-timer', {
    labels(Timer) {
      return ['label', null, 1].flatMap((it) =>
        [new Timer(it), Timer(it), Timer.create(it)].map(String),
      );
    },
    detached(Timer) {
      const { start, stop, toString } = new Timer();
      start('load');
      stop('load');
      return toString().includes('load: ');
    },
    inspect(Timer) {
      return [new Timer().inspect(), Timer.stub().inspect()];
    },
  });
});

test('tinybench', () => {
  const { cap, overridden } = expectLike('tinybench', {
    async cap({ Bench }) {
      const calls = [];
      for (const options of [{ iterations: 50 }, { iterations: 50, threshold: 4 }, {}]) {
        let [made, running, most] = [0, 0, 0];
        const bench = new Bench({ concurrency: 'task', warmup: false, time: 20_000, ...options });
        bench.add('task', async () => {
          most = Math.max(most, ++running);
          await new Promise(setImmediate);
          running--;
          made++;
        });
        await bench.run();
        calls.push([made, most]);
      }
      return calls;
    },

    async self({ Bench }) {
      const seen = new Set();
      function see() {
        seen.add(this);
      }
      const bench = new Bench({ time: 1, warmupTime: 1 }).add('task', see, {
        beforeEach: see,
        afterAll: null,
        async: false,
      });
      await bench.run();
      return [...seen].map((it) => it === bench.tasks[0]);
    },

    async overridden({ Bench }) {
      const bench = new Bench({ time: 100, iterations: 2, warmup: false })
        .add('sync', () => ({ overriddenDuration: 5 }))
        .add('async', async () => ({ overriddenDuration: 0.25 }))
        .add('paced', () => ({ overriddenDuration: 5 }), { beforeEach() {} })
        .add('cost', () => ({ overriddenDuration: 1, overriddenIterationCost: 25 }));
      return (await bench.run()).map(({ runs, result, detectedResolution }) =>
        [
          [
            runs,
            result.latency.mean,
            result.latency.samplesCount,
            result.totalTime,
            detectedResolution,
          ],
        ].flat(),
      );
    },

    async events({ Bench }) {
      const logs = [];
      for (const options of [
        {},
        { warmup: false },
        { abort: 'before' },
        { abort: 'after adding' },
      ]) {
        const log = [];
        const listen = (target, label) => {
          for (const type of [
            'abort',
            'add',
            'complete',
            'cycle',
            'error',
            'reset',
            'start',
            'warmup',
            'warning',
          ]) {
            target.addEventListener(type, ({ task, reason, error }) => {
              log.push(
                [label, type, task?.name, task?.result.state, reason, error?.message].join(),
              );
            });
          }
        };
        let time = 0;
        const controller = new AbortController();
        const { signal } = controller;
        const bench = new Bench({
          time: 20,
          iterations: 20,
          now: () => time,
          warmup: options.warmup,
          signal,
        });
        listen(bench, 'bench');
        if (options.abort === 'before') controller.abort();
        bench
          .add('a', () => (time += 2))
          .add('bad', () => Promise.reject(new Error('no')))
          .add('b', () => (time += 4));
        for (const task of bench.tasks) listen(task, 'task');
        if (options.abort === 'after adding') controller.abort();
        await bench.run();
        logs.push([...log, bench.tasks[0].detectedResolution, bench.table().map(Object.keys)]);
        bench.reset();
        logs.push(log.slice(-4));
      }
      return logs;
    },

    checks({ Bench }) {
      const attempts = [
        () => new Bench().add('a', () => {}, { beforeAll: 1 }),
        () => new Bench().add('a', () => {}).add('a', () => {}),
        () => new Bench({ now: Date.now, timestampProvider: 'auto' }),
        () => new Bench({ timestampProvider: { name: 'broken' } }),
        () => new Bench({ timestampProvider: 1 }),
        () => new Bench({ concurrency: 'task' }).runSync(),
        () => new Bench({ concurrency: 'task', subtractTimerOverhead: true }),
        ...['auto', 'custom', 'bunNanoseconds', null, Date.now].map(
          (timestampProvider) => () => new Bench({ timestampProvider }).timestampProvider.name,
        ),
      ];
      return attempts.map((attempt) => {
        try {
          return String(attempt());
        } catch {
          return 'refused';
        }
      });
    },

    exports(lib) {
      const { runtime, runtimeVersion } = new lib.Bench();
      const lists = [
        [0, 0, 1],
        Array(20).fill(0),
        Array(20).fill(1),
        [1, 2, 2, 4, 9],
        [1, 2, ...Array(200).fill(3)],
      ];
      let ticks = 0n;
      return [
        [
          runtime,
          runtimeVersion,
          lib.nToMs(2_000_000n),
          lib.mToNs(2),
          typeof lib.now(),
          typeof lib.hrtimeNow(),
        ],
        [lib.hrtimeNowTimestampProvider, lib.performanceNowTimestampProvider].map((it) => [
          it.name,
          typeof it.fn(),
          it.toMs(it.fromMs(1.5)),
        ]),
        [Infinity, NaN, 0.126, 1234.567, 123456.7].map((it) => lib.formatNumber(it)),
        lists.map((list) => {
          const mad = lib.medianAbsoluteDeviation(list);
          return [
            mad,
            lib.classifyTimerSaturation(list, mad),
            lib.detectTimerSaturation(list, mad),
            lib.estimateResolution(list),
          ];
        }),
        lib.calibrateTimerOverhead({ fn: () => (ticks += 250_000n), toMs: lib.nToMs }),
      ];
    },

    subtraction({ Bench }) {
      let time = 0;
      const bench = new Bench({
        time: 0,
        iterations: 5,
        now: () => (time += 1),
        subtractTimerOverhead: true,
      });
      return [bench.timerOverhead, bench.add('a', () => (time += 500)).runSync()[0].result.period];
    },
  });
  expect(cap).toEqual([
    [50, 50],
    [50, 4],
    [64, 64],
  ]);
  expect(overridden[0]).toEqual([20, 5, 20, 100, null]);
});

test('bench-node', () => {
  expectLike('bench-node', {
    async reporter({ Suite }) {
      const calls = [];
      const reporter = (results, options = {}) => {
        calls.push(
          options,
          results.map(({ name, baseline, opsSecPerRun, histogram }) => [
            name,
            baseline,
            opsSecPerRun.length,
            histogram.samples === histogram.sampleData.length,
          ]),
        );
      };
      const brief = { minTime: 0.001, maxTime: 0.002 };
      await new Suite({ reporter, repeatSuite: 3, ttest: true })
        .add('a', { ...brief, baseline: true }, () => Math.random())
        .add('b', { ...brief, repeatSuite: 2 }, () => Math.random())
        .run();
      return calls;
    },

    async minSamples({ Suite }) {
      const slow = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      const suite = new Suite({ reporter: false, minSamples: 40 });
      const [{ iterations }] = await suite.add('a', { minTime: 0.001, maxTime: 0.01 }, slow).run();
      return iterations >= 40;
    },

    async timeMode({ Suite }) {
      let reported;
      const suite = new Suite({
        reporter: (results) => ([reported] = results),
        benchmarkMode: 'time',
      });
      const [{ iterations, totalTime }] = await suite
        .add('a', { repeatSuite: 4 }, () => Math.random())
        .run();
      return [iterations, totalTime > 0, 'opsSec' in reported];
    },

    async plugins({ Suite }) {
      const log = [];
      let last;
      const plugin = {
        isSupported: () => true,
        beforeClockTemplate: ({ context, managed }) => [`${context}.managed = ${managed};`],
        onCompleteBenchmark: ([, , context], { name }) => (last = [name, context.managed]),
        getResult: (name) => [name, last],
        getReport: (name) => `of ${name}`,
        reset: () => log.push(last),
        toString: () => 'Mine',
      };
      const brief = { minTime: 0.001, maxTime: 0.002 };
      const results = await new Suite({ reporter: false, plugins: [plugin] })
        .add('a', brief, () => {})
        .add('b', brief, (timer) => (timer.start(), timer.end()))
        .run();
      return [log, results.map((it) => it.plugins)];
    },
  });
});

test("bench-node's own reporters and plugins work on our Suite", () => {
  const place = app({
    'main.cjs': `const { jsonReport, MemoryPlugin } = require('bench-node');
      new (require('tickmark/bench').Suite)({ reporter: jsonReport, plugins: [new MemoryPlugin()] })
        .add('a', { maxTime: 0.05 }, () => [Math.random()]).run()
        .then(([{ plugins }]) => console.error(plugins[0].report));`,
  });
  place.link('bench-node');
  const { stdout, stderr } = place.node(['--allow-natives-syntax', '--expose-gc', 'main.cjs']);
  expect(JSON.parse(stdout)).toMatchObject([{ name: 'a', runsSampled: expect.any(Number) }]);
  expect(stderr).toMatch(/^heap usage=/);
});
