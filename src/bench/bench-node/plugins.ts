/** bench-node's plugins, which add source code to a task's loop. */

import { checkType } from '../../input/checks.js';
import { failure, invalid } from '../../input/errors.js';
import { canCompile, type Additions } from '../engine/loop.js';
import type { ManagedTimer } from './managed-timer.js';

export interface SuiteBenchmark {
  name: string;
  fn: (timer: ManagedTimer) => unknown;
  /** In seconds: it is measured for at least `minTime`, and takes `maxTime` with its warm-up. */
  minTime: number;
  maxTime: number;
  /** The least batches in each repeat. */
  minSamples: number;
  repeatSuite: number;
  /** Whether a reporter is to compare the others with it. */
  baseline: boolean;
}

/** The names by which a plugin's code finds things. */
export interface VariableNames {
  awaitOrEmpty: 'await ' | '';
  bench: string;
  context: string;
  timer: string;
  /** Whether the function takes the timer. */
  managed: boolean;
}

/** An argument that a suite always gives, and that a plugin's other callers may leave out. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Loose = any;

export interface Plugin {
  isSupported(): boolean;
  /** Code to run before each batch, and the name of a function to pass each result to. */
  beforeClockTemplate?(names: VariableNames): [code: string, wrapper?: string] | string[];
  /** Code to run after each batch. */
  afterClockTemplate?(names: VariableNames): string[];
  /** Called after each batch, with a `SuiteBenchmark`. */
  onCompleteBenchmark?(
    result: [nanoseconds: number, calls: number, context: Loose],
    benchmark?: Loose,
  ): void;
  getResult?(name?: Loose): unknown;
  getReport?(name?: Loose): string;
  /** Called after each benchmark. With this, benchmarks run one after another. */
  reset?(): void;
  toString(): string;
}

/** Hands every result to a function that V8 cannot see into. It needs `--allow-natives-syntax`. */
export class V8NeverOptimizePlugin implements Plugin {
  isSupported(): boolean {
    return canCompile('%NeverOptimizeFunction(() => {})');
  }

  beforeClockTemplate(): [string, string] {
    return ['const $opaque = (result) => {}; %NeverOptimizeFunction($opaque);', '$opaque'];
  }

  getReport(): string {
    return 'v8-never-optimize=true';
  }

  toString(): string {
    return 'V8NeverOptimizePlugin';
  }
}

/** @internal */
export function checkPlugins(plugins: Plugin[]): void {
  if (!Array.isArray(plugins)) throw invalid('plugins', 'an array', plugins);
  plugins.forEach((plugin, i) => {
    checkType(`plugins[${i}].isSupported`, plugin?.isSupported, 'function');
    if (plugin.isSupported()) return;
    throw failure(
      'ERR_TICKMARK_UNSUPPORTED',
      `the plugin ${plugin} is not supported here; it may need node --allow-natives-syntax`,
    );
  });
}

/** @internal */
export function additionsOf(
  plugins: Plugin[],
  { isAsync, managed }: { isAsync: boolean; managed: boolean },
  bench: object,
  timer: object,
): Additions | undefined {
  if (plugins.length === 0) return undefined;
  const names: VariableNames = {
    awaitOrEmpty: isAsync ? 'await ' : '',
    bench: 'bench',
    context: 'context',
    timer: 'timer',
    managed,
  };
  const templates = (hook: 'beforeClockTemplate' | 'afterClockTemplate'): [string, string?][] =>
    plugins.map((plugin) => {
      const template = plugin[hook] ? plugin[hook](names) : [''];
      if (!Array.isArray(template))
        throw invalid(`the result of ${plugin}.${hook}()`, 'an array', template);
      return template as [string, string?];
    });
  const [before, after] = [templates('beforeClockTemplate'), templates('afterClockTemplate')];
  return {
    before: before.map(([code]) => code).join('\n;') + '\n',
    after: after.map(([code]) => code).join('\n;') + '\n',
    wrappers: before.flatMap(([, wrapper]) => wrapper || []),
    variables: { bench, timer },
  };
}
