/** Finds the lines of the application's on which samples fell. */

import type { Stacks } from '../../tree/stacks.js';
import type { Positions } from '../positions.js';
import type { Link } from './paths.js';

/** How many of the application's functions in a stack get the line of their call, from the innermost. */
const CALLERS = 3;

/** Adds the milliseconds of a node's samples to a tree's `lines`. */
export function addLines(lines: Stacks, positions: Positions, innermost: Link, ms: number): void {
  if (!positions.hasSpareRoom) return;
  if (innermost.frame.role === 'application') addOwnLines(lines, positions, innermost, ms);
  let callers = 0;
  for (let callee = innermost; callee.caller && callers < CALLERS; callee = callee.caller) {
    const { frame, node } = callee.caller;
    if (frame.role !== 'application' || !node) continue;
    callers++;
    const line = callee.node && positions.callIn(frame, callee.frame, 'call');
    if (line) lines.add([frame, line, callee.frame], ms);
  }
}

/** V8 counts a node's samples by line, though it does not tell which sample fell on which. */
function addOwnLines(lines: Stacks, positions: Positions, { frame, node }: Link, ms: number): void {
  const { positionTicks = [] } = node!;
  const all = positionTicks.reduce((sum, { ticks }) => sum + ticks, 0);
  for (const { line, ticks } of positionTicks) {
    const place = positions.hotLine(frame, line);
    if (place) lines.add([frame, place], (ms * ticks) / all);
  }
}
