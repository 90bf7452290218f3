import type { Place } from '../../platform/place.js';
import type { LineFrame, StackTrace } from '../../platform/stack-trace.js';
import { LOOP } from '../../tree/wait.js';
import type { Span } from './span.js';

const MAX_LINES = 24;

/** What a callback, or a promise that `await` or `then` has made, carries while waits are recorded. */
export class Pending {
  /** The application's lines that led to it, the outermost first. */
  stack: Place[] | undefined = undefined;
  /** Missing if it was made by a library on its own, so that `stack` is only that of the code before. */
  trace: StackTrace | undefined = undefined;

  constructor(
    readonly span: Span,
    /** The number of the turn that made it. */
    readonly turn: number,
    /** How many it stands for in the sample, or 0. */
    readonly weight: number,
  ) {}
}

/**
 * The lines that lead to a stack trace which is taken while the code of `earlier` runs. V8 knows only
 * the functions that are awaiting. `earlier` also knows the callers that passed a promise on or gave
 * a callback, and which item of a `Promise.all` this is.
 *
 * The innermost loop that shows is marked: a function that has gone back, or one that `map` is calling.
 */
export function stackAfter(
  earlier: Pending | undefined,
  trace: StackTrace | undefined,
  turn: number,
): Place[] | undefined {
  const before = earlier?.stack;
  if (trace === undefined) return before;
  const { lines, awaiting, forEach } = trace;
  const running: Place[] = lines.slice(awaiting);
  if (running.length === 0) return before?.at(-1) === lines.at(-1) ? before : lines;

  const { within } = lines[awaiting];
  const resumed = before?.findLastIndex((it) => (it as LineFrame).within === within) ?? -1;
  const callers: Place[] =
    resumed >= 0
      ? before!.slice(0, resumed)
      : (awaiting === 0 && before) || lines.slice(0, awaiting);
  const wasOn = (before?.[resumed] as LineFrame | undefined)?.lineInScript ?? -Infinity;
  const hasGoneBack = lines[awaiting].lineInScript <= wasOn && earlier!.turn !== turn;
  if (forEach < awaiting && !hasGoneBack) return [...callers, ...running].slice(-MAX_LINES);
  running.splice(Math.max(forEach - awaiting, 0), 0, LOOP);
  return [...callers.filter((it) => it !== LOOP), ...running].slice(-MAX_LINES);
}
