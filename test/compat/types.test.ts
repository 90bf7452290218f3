// Programs that compile against an original's types compile against ours.

import { join } from 'node:path';
import { expect, test } from 'vitest';
import { app, root } from '../support/app.js';
import { ENTRY_OF } from './peers.js';

const PROGRAMS = {
  trakr: `import { Stats, Timer, Tracer, Tracker, type TimerOptions, type TrackerOptions } from 'LIB';
    import * as traceEvents from 'node:trace_events';
    const trackerOptions: TrackerOptions = { buf: Buffer.alloc(9) };
    const timerOptions: TimerOptions = { ...trackerOptions, trace: false, perf: performance };
    const literal: Stats = { cnt: 1, sum: 1, avg: 1, var: 1, std: 1, sem: 1, moe: 1, rme: 1,
      min: 1, max: 1, p50: 1, p90: 1, p95: 1, p99: 1 };
    const read = (stats: Stats, key: keyof Stats): number => stats[key];
    read(Tracker.create(trackerOptions).stats().get('x') ?? literal, 'p99');
    class Mine extends Stats { static range = (values: number[]) => Mine.max(values) - Mine.min(values); }
    const timer: Timer = Timer.create(timerOptions);
    const tracer: Tracer = new Tracer(traceEvents);`,

  tinybench: `import { Bench, hrtimeNow, now, nToMs, type Task } from 'LIB';
    import type { BenchEvent, BenchEvents, BenchEventsWithTask, BenchLike, BenchOptions, Concurrency,
      ConsoleTableConverter, EventListener, EventListenerObject, Fn, FnHook, FnOptions, FnReturnedObject,
      Hook, HookMode, JSRuntime, NowFn, ResolvedBenchOptions, Samples, SortedSamples, Statistics, TaskEvents,
      TaskResult, TaskResultAborted, TaskResultAbortedWithStatistics, TaskResultCompleted, TaskResultErrored,
      TaskResultNotStarted, TaskResultRuntimeInfo, TaskResultStarted, TaskResultTimestampProviderInfo,
      TaskResultWithStatistics, TimerSaturationReason, TimestampFn, TimestampFns, TimestampProvider,
      TimestampProviderName, TimestampValue } from 'LIB';
    const setup: Hook = (task, mode) => console.log(task?.name, mode);
    const clock: NowFn = Math.random() ? now : hrtimeNow;
    const bench = new Bench({ setup, now: clock, subtractTimerOverhead: true } satisfies BenchOptions);
    const fn: Fn = (): FnReturnedObject => ({ overriddenDuration: nToMs(1n) });
    const options: FnOptions = { beforeEach(mode) { this.name.length; } };
    bench.add('a', fn, options);
    const runtime: JSRuntime = bench.runtime;
    const onCycle: EventListener<'cycle'> = (event) => event.task.name;
    bench.addEventListener('cycle', onCycle);
    bench.addEventListener('error', ({ task, error }) => task.name + error.message);
    bench.addEventListener('warning', (event: BenchEvent<'warning'>) => { const why: TimerSaturationReason | undefined = event.reason; });
    bench.tasks[0].addEventListener('complete', (event) => { const task: Task = event.task; });
    // @ts-expect-error: an abort of the bench has no task.
    bench.addEventListener('abort', (event) => event.task.name);
    const { result } = bench.tasks[0];
    if (result.state === 'completed') { const done: TaskResultCompleted = result; const latency: Statistics = done.latency; }
    // @ts-expect-error: not every result has figures.
    result.latency;`,

  'bench-node': `import { Suite } from 'LIB';
    new Suite({ reporter: (results) => results.map(({ name, opsSec }) => name + opsSec), benchmarkMode: 'time',
      minSamples: 5, repeatSuite: 2, useWorkers: false,
      plugins: [{ isSupported: () => true, beforeClockTemplate: ({ managed }): string[] => [String(managed)],
        onCompleteBenchmark: (result, benchmark) => void benchmark.name, getReport: (name) => name.trim(), toString: () => '' }],
    }).add('a', { minSamples: 2, repeatSuite: 2 }, () => {}).run().then(([first]) => first.totalTime);`,
};

/** What was written against our own earlier types. */
const RELEASED = `import type { Stats } from 'tickmark/trakr';
  import { Bench, Suite, type BenchEvent, type BenchEvents, type Plugin } from 'tickmark/bench';
  const ask = (plugin: Plugin) => [plugin.getResult?.(), plugin.getReport?.(), plugin.getResult?.('a'),
    plugin.onCompleteBenchmark?.([1, 1, undefined])];
  const isMine = (event: BenchEvent): [boolean, BenchEvents] => [event.type === 'mine', event.type];
  new Bench().addEventListener('cycle', ({ type }): 'cycle' | boolean => type === 'mine' || type);
  const tail = (stats: Stats): [number, boolean] => [stats.p999, stats.exact];
  new Suite({ reporter: (benchmark, result) => benchmark.maxTime + result.opsSec + result.histogram.samples[0] });
  const listener = ({ task, error }: BenchEvent) => task?.name ?? error?.message;
  new Bench().addEventListener('complete', listener);`;

test('the same programs compile against both', () => {
  const files = { 'released.mts': RELEASED };
  for (const [peer, source] of Object.entries(PROGRAMS)) {
    files[`${peer}.theirs.mts`] = source.replaceAll('LIB', peer);
    files[`${peer}.ours.mts`] = source.replaceAll('LIB', ENTRY_OF[peer]);
  }
  const place = app(files);
  for (const name of [...Object.keys(PROGRAMS), '@types']) place.link(name);
  const flags = [
    '--noEmit',
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    '--types',
    'node',
  ];
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  expect(place.node([tsc, ...flags, ...Object.keys(files)])).toMatchObject({
    stdout: '',
    status: 0,
  });
});
