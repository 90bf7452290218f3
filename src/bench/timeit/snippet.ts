/** Source code as a job. Its setup, body and clean-up share one scope, as in stdlib's timeit. */

import { snippetRequire } from '#platform/runtime';
import { describeValue, failure, isFailure, messageOf } from '../../input/errors.js';
import { loopJob, type Job } from '../engine/job.js';
import { callbackLoop, compile, keepSource, type Batch, type CallbackFn } from '../engine/loop.js';
import { settle, type Routine } from '../engine/steps.js';
import { performanceNow as read } from '../engine/timestamps.js';

export interface SnippetSource {
  code: string;
  before: string;
  after: string;
  asynchronous: boolean;
  /** How long a callback may take to come. */
  timeout?: number;
}

/** `open` and `close` go around each repeat. */
export interface Snippet {
  job: Job;
  open(): Routine<unknown>;
  close(): Routine<unknown>;
}

/** The part of a snippet that is running, for whoever catches an error that escapes from a callback. */
export const running = { name: 'the snippet' };

export function snippetError(name: string, error: unknown): Error {
  const cause = isFailure(error) || !(error as Error)?.name ? messageOf(error) : String(error);
  return Object.assign(failure('ERR_TICKMARK_SNIPPET', `${name}: ${cause}`), { cause: error });
}

export function compileSnippet(source: SnippetSource): Snippet {
  const nameOf = (part: 'code' | 'before' | 'after'): string =>
    `${part === 'code' ? 'snippet' : part} ${describeValue(source[part].trim())}`;
  for (const part of ['before', 'code', 'after'] as const) {
    try {
      new Function(`'use strict'; ${source[part]}`);
    } catch (error) {
      throw snippetError(nameOf(part), error);
    }
  }

  function* named<Result>(
    part: 'code' | 'before' | 'after',
    steps: () => Routine<Result>,
  ): Routine<Result> {
    running.name = nameOf(part);
    try {
      return yield* steps();
    } catch (error) {
      throw snippetError(nameOf(part), error);
    }
  }
  let snippet: Snippet;
  try {
    snippet = source.asynchronous ? asynchronous(source) : synchronous(source);
  } catch (error) {
    throw snippetError(nameOf('code'), error); // The parts are sound, but clash.
  }
  const { job, open, close } = snippet;
  return {
    job: { ...job, run: (count) => named('code', () => job.run(count)) },
    open: () => named('before', open),
    close: () => named('after', close),
  };
}

/** A lone expression has its value kept, so that it is not dead code. */
function bodyOf(code: string): string {
  const expression = `(${code.trim().replace(/;$/, '')}\n)`;
  try {
    new Function(`return ${expression}`);
    return keepSource(expression);
  } catch {
    return `${code}\n`;
  }
}

/** A generator holds the scope between batches: it is sent a count, and yields the batch. */
function synchronous({
  code,
  before,
  after,
}: Pick<SnippetSource, 'code' | 'before' | 'after'>): Snippet {
  const start = compile<() => Generator<Batch | undefined, unknown, number>>(
    `return function* () {
      ${before}\n;
      for (let $calls = yield; $calls > 0; ) {
        const $begin = $read();
        for (let $i = 0; $i < $calls; $i++) { ${bodyOf(code)} }
        $calls = yield { ms: $read() - $begin, calls: $calls };
      }
      ${after}\n;
    };`,
    { $read: read, require: snippetRequire() },
  );
  let scope = start();
  function resume(count: number): Batch {
    const { done, value } = scope.next(count);
    if (done) throw failure('ERR_TICKMARK_SNIPPET', 'it must not return');
    return value!;
  }
  function empty(): Job {
    const snippet = synchronous({ code: '0', before: '', after: '' });
    snippet.open();
    return snippet.job;
  }
  return {
    job: loopJob(resume, read, empty),
    open() {
      scope = start();
      return settle(resume(0));
    },
    close: () => settle(scope.next(0)),
  };
}

function asynchronous({ code, before, after, timeout }: SnippetSource): Snippet {
  let state = {};
  const [first, loop, last] = [before, code, after].map((part) => {
    const body = part.trim() === '' ? 'next()' : part;
    const fn = compile<(state: object, next: () => void) => void>(
      `return function (state, next) { ${body}\n};`,
      { require: snippetRequire() },
    );
    const call: CallbackFn = (done) => fn(state, done);
    return callbackLoop(call, read, Boolean, timeout);
  });
  return {
    job: loopJob(loop, read),
    open() {
      state = {};
      return settle(first(1));
    },
    close: () => settle(last(1)),
  };
}
