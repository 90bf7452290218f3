/** The few things that most of a span's own time went to. */

import { formatShare } from '../format/number.js';
import { shorten } from '../format/text.js';
import type { TreeNode } from '../tree/node.js';
import { whereIs } from './branches.js';
import type { Selection } from './view.js';
import { functionsOf, NODE, workOf } from './work.js';

const MOST = 3;
const SMALLEST = 0.02;

export const SHARES_OF_TOTAL = "a percentage under a span is a part of that span's total";

export interface Part {
  /** As a percentage of the span's total. */
  share: string;
  text: string;
  where: string;
}

export function partsOf(node: TreeNode, { frames }: Selection): Part[] {
  const work =
    frames === 'all'
      ? functionsOf([node.stacks]).map((row) => ({ ...row, time: row.self }))
      : workOf([node.stacks]);
  // Spans under way have worked, and have no total yet.
  const whole = Math.max(node.total, node.busy, node.stacks?.total ?? 0);
  return work
    .filter(({ time }, i) => i < MOST && time >= SMALLEST * whole)
    .map((row) => ({
      share: `≈${formatShare(row.time / whole)}`,
      text: `works in ${row.name === NODE ? 'Node' : shorten(row.name, 40)}`,
      where: whereIs(row),
    }));
}
