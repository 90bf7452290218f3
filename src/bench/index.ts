/** `tickmark/bench`: one measuring engine, behind the fronts of tinybench, nodemark, timeit and bench-node. */

export { Bench, type BenchOptions } from './bench.js';
export { formatNumber, mToNs, type ConsoleTableConverter } from './console-table.js';
export type { BenchEvent } from './events.js';
export { benchmark, type BenchmarkResult } from './nodemark.js';
export { V8NeverOptimizePlugin, type Plugin } from './plugins.js';
export type { Statistics, TaskResult } from './result.js';
export { Suite, type SuiteOptions, type SuiteResult } from './suite.js';
export { Task, type TaskOptions } from './task.js';
export { timeit, type TimeitOptions, type TimeitResult } from './timeit.js';
export type { TimestampProvider } from './timestamps.js';
export type { Verdict } from './verdict.js';
