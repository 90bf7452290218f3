/**
 * The lines that led to a stack trace. V8 knows only the functions that are running or awaiting. The stack of
 * the promise or callback whose code is running also knows the callers that passed a promise on or gave a
 * callback, and which item of a `Promise.all` this is. So each stack goes on from the one before.
 *
 * A loop is marked where one shows: a function has gone back, or `map` is calling it.
 */

import type { Place } from '../../platform/place.js';
import type { LineFrame, StackTrace } from '../../platform/stack-trace.js';
import { isLoopMark, LOOP } from '../../tree/wait.js';

const MAX_LINES = 24;
/** A function that begins within this many lines of a call is taken to be its argument. */
const ARGUMENT_LINES = 4;
/** It is saved as a loop, but gives way to any other that is further in. */
const MAYBE_LOOP = { ...LOOP };

/**
 * The outermost line comes first. `before` is the stack that the running code carries. In the middle of a long
 * call that has traces only now and then, `hasGap` says that it may be missing.
 */
export function stackAfter(
  before: Place[] | undefined,
  trace: StackTrace | undefined,
  hasGap = false,
): Place[] | undefined {
  if (trace === undefined || trace.lines.length === 0) return before;
  const { lines, awaiting, forEach } = trace;
  if (awaiting === lines.length) {
    // A library is at work. Its stack may go on below the line that awaits it.
    const isSame = before?.some((it) => isOnLine(it, lines[awaiting - 1]));
    return isSame ? before : lines;
  }

  const { kept, first } = before ? joint(before, lines, awaiting) : { kept: -1, first: awaiting };
  const callers = kept >= 0 ? before!.slice(0, kept) : lines.slice(0, awaiting);
  const running: Place[] = lines.slice(first);
  const { within, line } = lines[first];
  const was = before?.[kept] as LineFrame | undefined;
  const hasGoneBack = was !== undefined && was.within === within && line <= was.line;
  // A library's `map` leaves no other sign. Where there is a loop already, that is surer.
  const mayBeMapped = trace.isCalledBack && kept > 0 && !callers.includes(LOOP);
  // Whatever came before, the running lines run as often as what they wait for.
  const mayLoop = mayBeMapped || (hasGap && before === undefined);
  const mark = hasGoneBack || forEach >= first ? LOOP : mayLoop ? MAYBE_LOOP : undefined;
  if (mark === undefined) return [...callers, ...running].slice(-MAX_LINES);
  running.splice(Math.max(forEach - first, 0), 0, mark);
  return [...callers.filter((it) => !isLoopMark(it)), ...running].slice(-MAX_LINES);
}

/**
 * How many lines of `before` are kept, or -1 for those that V8 gives, and which running line comes first. A
 * helper's callback that only calls its caller's is left out, as that helper's work is over.
 */
function joint(
  before: Place[],
  lines: LineFrame[],
  awaiting: number,
): { kept: number; first: number } {
  const resumed = indexOfFunction(before, lines[awaiting]);
  if (resumed >= 0 || awaiting > 0) return { kept: resumed, first: awaiting };
  const best = { kept: before.length, first: 0 };
  for (const [at, line] of lines.entries()) {
    const same = indexOfFunction(before, line);
    const kept = same >= 0 ? same : before.findLastIndex((it) => isArgumentOf(it, line)) + 1;
    if (same < 0 && kept === 0) break;
    if (kept < best.kept) Object.assign(best, { kept, first: at });
  }
  return best;
}

const isOnLine = (frame: Partial<LineFrame>, { within, line }: LineFrame): boolean =>
  frame.within === within && frame.line === line;

const indexOfFunction = (stack: Place[], { within }: LineFrame): number =>
  stack.findLastIndex((it) => (it as LineFrame).within === within);

function isArgumentOf(call: Partial<LineFrame>, { within }: LineFrame): boolean {
  const distance = (within?.line ?? NaN) - call.line!;
  return call.file === within?.file && distance >= 0 && distance <= ARGUMENT_LINES;
}
