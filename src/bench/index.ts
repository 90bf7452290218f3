/** `tickmark/bench`: one measuring engine, behind the fronts of tinybench, nodemark, timeit and bench-node. */

export type {
  Bench as BenchLike,
  BenchEvent,
  BenchEvents,
  BenchEventsWithTask,
  BenchOptions,
  Concurrency,
  ConsoleTableConverter,
  EventListener,
  EventListenerObject,
  Fn,
  FnHook,
  Hook,
  HookMode,
  ResolvedBenchOptions,
  TaskEvents,
  TaskOptions as FnOptions,
  TaskOptions,
} from './tinybench/api.js';
export { Bench } from './tinybench/bench.js';
export { formatNumber } from './tinybench/console-table.js';
export { benchmark, type BenchmarkResult } from './nodemark/nodemark.js';
export type { FnReturnedObject } from './tinybench/overrides.js';
export { V8NeverOptimizePlugin, type Plugin } from './bench-node/plugins.js';
export type * from './tinybench/result-types.js';
export * from './tinybench/saturation.js';
export type { SuiteResult } from './bench-node/suite-result.js';
export { Suite, type SuiteOptions } from './bench-node/suite.js';
export { Task } from './tinybench/task.js';
export { timeit, type TimeitOptions, type TimeitResult } from './timeit/timeit.js';
export {
  calibrateTimerOverhead,
  hrtimeNow,
  hrtimeNowTimestampProvider,
  mToNs,
  nToMs,
  performanceNow as now,
  performanceNowTimestampProvider,
  type CalibrateTimerOverheadOptions,
  type NowFn,
  type TimerOverheadEstimatorKind,
  type TimestampFn,
  type TimestampFns,
  type TimestampProvider,
  type TimestampProviderName,
  type TimestampValue,
} from './engine/timestamps.js';
export type { Verdict } from './engine/verdict.js';
