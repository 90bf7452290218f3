/** The few things that most of a span's own time went to. */

import { formatShare } from '../format/number.js';
import { shorten } from '../format/text.js';
import type { TreeNode } from '../tree/node.js';
import { whereIs } from './branches.js';
import type { Selection } from './view.js';
import { formatRate, objectOf, waitRowsOf, type WaitRow } from './waiting.js';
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

/** Its longest waits and its hottest functions, the largest first. */
export function partsOf(node: TreeNode, { frames }: Selection): Part[] {
  const work =
    frames === 'all'
      ? functionsOf([node.stacks]).map((row) => ({ ...row, time: row.self }))
      : workOf([node.stacks]);
  // Spans under way have worked, and have no total yet.
  const whole = Math.max(node.total, node.busy, node.stacks?.total ?? 0);
  const largest = <Row extends { time: number }>(rows: Row[]): Row[] =>
    rows.filter(({ time }, i) => i < MOST && time >= SMALLEST * whole && whole > 0);
  return [
    ...largest(waitRowsOf(node)).map((row) => ({
      row,
      isExact: !row.estimated,
      text: waitText(row, node),
    })),
    ...largest(work).map((row) => ({
      row,
      isExact: false,
      text: `works in ${row.name === NODE ? 'Node' : shorten(row.name, 40)}`,
    })),
  ]
    .sort((a, b) => b.row.time - a.row.time)
    .map(({ row, isExact, text }) => ({
      share: (isExact ? '' : '≈') + formatShare(row.time / whole),
      text,
      where: whereIs(row),
    }));
}

function waitText(row: WaitRow, { calls }: TreeNode): string {
  const often =
    calls > 0 && row.count / calls >= 1.5 && `${formatRate(row.count / calls)} times a call`;
  const queued =
    row.queued > row.time / 10 && `${formatShare(row.queued / row.time)} of that queued`;
  return [`waits for ${shorten(objectOf(row), 40)}`, often, queued].filter(Boolean).join(', ');
}
