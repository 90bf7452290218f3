/** Finds the lines of the application's on which samples fell. */

import type { Frames } from '#platform/sources/frames';
import type { Stacks } from '../../tree/stacks.js';
import type { Link } from './paths.js';

/** How many of the application's functions in a stack get the line of their call, from the innermost. */
const CALLERS = 3;

/** Adds the milliseconds of a node's samples to a tree's `lines`. */
export function addLines(lines: Stacks, frames: Frames, innermost: Link, ms: number): void {
  if (!frames.hasSpareRoom) return;
  if (innermost.frame.role === 'application') addOwnLines(lines, frames, innermost, ms);
  let callers = 0;
  for (let callee = innermost; callee.caller && callers < CALLERS; callee = callee.caller) {
    const { frame, node } = callee.caller;
    if (frame.role !== 'application' || !node) continue;
    callers++;
    if (!callee.node || callee.frame.role === 'ours' || callee.frame.role === 'passing') continue;
    const { functionName, url } = callee.node.callFrame;
    const line = frames.callIn(node.callFrame, functionName, url, frame);
    if (line) lines.add([frame, line, callee.frame], ms);
  }
}

/** V8 counts a node's samples by line, though it does not tell which sample fell on which. */
function addOwnLines(lines: Stacks, frames: Frames, { frame, node }: Link, ms: number): void {
  const { callFrame, positionTicks = [] } = node!;
  const all = positionTicks.reduce((sum, { ticks }) => sum + ticks, 0);
  for (const { line, ticks } of positionTicks) {
    const place = frames.hotLine(callFrame, line - 1, frame);
    if (place) lines.add([frame, place], (ms * ticks) / all);
  }
}
