/** `tickmark/bench`: one measuring engine, behind the fronts of tinybench, nodemark, timeit and bench-node. */

export type {
  BenchOptions,
  Concurrency,
  Hook,
  HookMode,
  ResolvedBenchOptions,
} from './bench-options.js';
export { Bench, type BenchLike } from './bench.js';
export { formatNumber, type ConsoleTableConverter } from './console-table.js';
export type {
  BenchEvent,
  BenchEvents,
  BenchEventsWithTask,
  EventListener,
  EventListenerObject,
  TaskEvents,
} from './events.js';
export { benchmark, type BenchmarkResult } from './nodemark.js';
export type { FnReturnedObject } from './overrides.js';
export { V8NeverOptimizePlugin, type Plugin } from './plugins.js';
export type * from './result-types.js';
export * from './saturation.js';
export type { SuiteResult } from './suite-result.js';
export { Suite, type SuiteOptions } from './suite.js';
export {
  Task,
  type Fn,
  type FnHook,
  type TaskOptions as FnOptions,
  type TaskOptions,
} from './task.js';
export { timeit, type TimeitOptions, type TimeitResult } from './timeit.js';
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
} from './timestamps.js';
export type { Verdict } from './verdict.js';
